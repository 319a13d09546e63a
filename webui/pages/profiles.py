"""Matching an instrument to a master."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.messages import joined, message
from huegate.specs.instruments import profiles
from huegate.specs.instruments.register import get_instrument
from huegate.webui.context import actor, db, field, form_page, go, tell
from huegate.webui.forms.tile_forms import one_file, tiles_in, upload_page

pages = Blueprint("profiles", __name__, url_prefix="/instruments/profiles")


def _differences(refusal: profiles.Refused) -> InputError:
    """Return the refusal, under a list of how far the instruments differ."""
    agreement = refusal.agreement
    tiles = [
        message("profile.tile_differs", '"{tile}" differs by {difference:.2f}.', tile=tile.tile, difference=tile.before)
        for tile in agreement.tiles
    ]
    return InputError(joined([agreement.summary, *agreement.notes, *tiles, refusal.message], "\n"))


@pages.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    def store() -> str:
        own = one_file("file", message("profile.choose_own_file", "choose this instrument's file."))
        master = one_file("master", message("profile.choose_master_file", "choose the master's file."))
        files = tiles_in(own), tiles_in(master)
        draft = "draft" in request.form
        try:
            saved = profiles.save_profile(db(), actor(), instrument.serial, *files, field("reason"), draft=draft)
        except profiles.Refused as refusal:
            raise _differences(refusal) from None
        return url_for("profiles.show", profile_id=saved.id)

    instrument = get_instrument(db(), request.args.get("serial", ""))
    return upload_page("instruments/profile_form.html", store, instrument=instrument)


@pages.get("/<id:profile_id>")
def show(profile_id: int) -> str:
    return render_template("instruments/profile.html", profile=profiles.get_profile(db(), profile_id))


@pages.post("/<id:profile_id>/approve")
def approve(profile_id: int) -> ResponseReturnValue:
    draft = profiles.get_profile(db(), profile_id)
    profiles.approve_profile(db(), actor(), draft.instrument.serial, draft.number)
    return go(url_for("profiles.show", profile_id=profile_id))


@pages.route("/<id:profile_id>/retire", methods=["GET", "POST"])
def retire(profile_id: int) -> ResponseReturnValue:
    """Retire all of the instrument's profiles. With `alone` in the address, declare only this version faulty."""
    profile = profiles.get_profile(db(), profile_id)
    serial = profile.instrument.serial
    alone = "alone" in request.args

    def store() -> str:
        faulty = alone or "faulty" in request.form
        version = profile.number if alone else None
        retired = profiles.retire_profiles(db(), actor(), serial, field("reason"), faulty=faulty, version=version)
        tell(retired.sentence)
        return url_for("instruments.show", serial=serial)

    return form_page("instruments/faulty.html" if alone else "instruments/retire.html", store, profile=profile)
