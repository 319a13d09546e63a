"""Who may use which page. A route that is not listed here is closed to everyone."""

import secrets
import time
from urllib.parse import urlsplit

from flask import abort, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from huegate.specs.actor import Role
from huegate.specs.errors import Forbidden
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import standing
from huegate.webui.context import db, go

PUBLIC = frozenset(
    {
        "static",
        "account.sign_in",
        "account.setup",
        "account.enter_demo",
        "home.health",
        "public.verify",
        "public.signing_certificate",
    }
)
_WHILE_EXPIRED = ("account.password", "account.sign_out")
_WALL_SCREEN = "home.bench"  # It stays open with nobody at it, and so does not count as a sign of life.
_GRANTS = {
    tuple(Role): """
        home.index account.password account.sign_out check.suggestions
        lots.index lots.show lots.file lots.plot lots.export samples.show samples.plot
        standards.index standards.show standards.export standards.export_all standards.plot standards.changes
        insight.trend insight.proposals insight.nearest insight.search insight.shades
        home.api account.tokens account.revoke
        colors.values colors.lights colors.hue_chart colors.comparison definitions.index layouts.index layouts.export
        certificates.draft certificates.download instruments.index audit.index audit.check audit.report
        decisions.held lots.kept_file
        lots.export_list lots.record lots.comments lots.adjust suppliers.index suppliers.show home.bench
        instruments.show instruments.show_check profiles.show gauge.show
        certificates.label certificates.signing_certificate release.certificates
    """,
    (Role.OPERATOR,): "check.form check.fields check.preview check.record check.remeasure",
    (Role.OPERATOR, Role.MANAGER): "layouts.save layouts.retire instruments.check gauge.new",
    (Role.OPERATOR, Role.REVIEWER): "decisions.void decisions.move",
    (Role.REVIEWER,): """
        decisions.decide decisions.sign decisions.withdraw certificates.issue release.queue release.released
    """,
    (Role.MANAGER,): """
        editor.new editor.preview editor.revise editor.approve editor.retire editor.share imports.form imports.run
        imports.preview imports.template many.change
        definitions.add instruments.save suppliers.save
        instruments.baseline profiles.new profiles.approve profiles.retire gauge.adopt
    """,
    (Role.ADMINISTRATOR,): "admin.people admin.person admin.settings admin.signing_certificate",
}
ROLES_FOR = {endpoint: roles for roles, endpoints in _GRANTS.items() for endpoint in endpoints.split()}


def may(endpoint: str) -> bool:
    """Whether the person signed in can use this page; templates offer only those."""
    return "person" in g and not g.person.roles.isdisjoint(ROLES_FOR.get(endpoint, ()))


def begin_session(person: Person) -> None:
    session.clear()
    session.update(login=person.login, name=secrets.token_hex(16), epoch=person.epoch, seen=int(time.time()))


def safe_next() -> str:
    """Where the visitor was going, if that is on this site."""
    target = request.args.get("next", "")
    local = target.startswith("/") and not target.startswith("//") and "\\" not in target and target.isprintable()
    return target if local and not urlsplit(target).netloc else url_for("home.index")


def guard() -> ResponseReturnValue | None:
    """Runs before every request. The API's operations check their own tokens."""
    if request.endpoint in PUBLIC or request.routing_exception or request.blueprint == "api":
        return None
    found = standing(db(), session["login"], session["name"]) if "login" in session and "name" in session else None
    watching = request.endpoint == _WALL_SCREEN
    idle = found and not watching and time.time() - session["seen"] > 60 * found.settings.idle_minutes
    if not found or idle or not found.person.active or found.person.epoch != session["epoch"]:
        session.pop("login", None)
        if request.headers.get("X-Requested-With"):  # Stay on the page, so that what was typed is not lost.
            raise Forbidden("you are signed out. Sign in again in another tab, then reload this page.")
        return redirect(
            url_for("account.sign_in", next=request.full_path.rstrip("?") if request.method == "GET" else None)
        )
    g.person, g.settings, g.must_change = found
    g.actor = found.person.actor("web")
    if not watching:
        session["seen"] = int(time.time())
    if found.must_change and request.endpoint not in _WHILE_EXPIRED:
        return go(url_for("account.password"))
    if request.endpoint not in ROLES_FOR:
        abort(403)
    g.actor.require(*ROLES_FOR[request.endpoint])
    return None
