"""Filters and names that the templates use."""

import re
from datetime import datetime
from typing import Any

from flask import Flask, g, request, url_for
from markupsafe import Markup

from huegate.core.color.srgb import swatch
from huegate.core.tolerance.criterion import shown
from huegate.core.tolerance.report import count_text
from huegate.core.tolerance.verdict import Verdict
from huegate.core.version import VERSION
from huegate.specs.actor import Role
from huegate.specs.plots.scene import Scene
from huegate.specs.plots.svg import inline

_CONTROLS = (
    "quantity|scale|date-order|encoding|skip-bad-rows|path-length|sheet|standard|lot|limit|revise|bandpass|layout"
)
_FLAG = re.compile(rf"--({_CONTROLS})( (?:percent|fraction|transmittance|absorbance|emission|dmy|mdy))?")
_IGNORE = re.compile(r'use --ignore "(.*?)"(?=\.(?: |$))')
_BY_THE_GRID = re.compile(r'(?:with|use) --column(?: "[^"]*"| \w+=HEADING)?(?: or a layout)?|in a layout')


def in_form_terms(message: str) -> str:
    """A message that names the command's flags, with the form's controls in their place."""

    def grid(words: re.Match[str]) -> str:
        return "say so in the grid" if words[0].startswith("use") else "in the grid"

    def control(flag: re.Match[str]) -> str:
        return f"“{flag[1].replace('-', ' ').capitalize()}{':' + flag[2] if flag[2] else ''}”"

    text = _FLAG.sub(control, _BY_THE_GRID.sub(grid, _IGNORE.sub(r"tick “Set aside \1” by the grid", message)))
    first = text.split(" ", 1)[0]
    return text[:1].upper() + text[1:] if first.rstrip(":").isalpha() and first.islower() and "_" not in first else text


def when(moment: datetime) -> str:
    """In the lab's time zone, which is named."""
    return f"{moment.astimezone(g.settings.zone):%Y-%m-%d %H:%M %Z}"


def plain(value: object) -> str:
    """A value from JSON, as text for people."""
    if isinstance(value, dict):
        return "; ".join(f"{key} {plain(item)}" for key, item in value.items())
    if isinstance(value, list):
        return "(" + ", ".join(map(plain, value)) + ")"
    return "none" if value is None else ("no", "yes")[value] if isinstance(value, bool) else str(value)


def here(**changes: Any) -> str:
    """This page's address with some arguments changed; None removes one."""
    kept: dict[str, Any] = {
        key: value for key, value in request.args.items() if not key.startswith("_") and key != "endpoint"
    }
    return url_for(request.endpoint or "", **(kept | changes | (request.view_args or {})))


def svg(scene: Scene, name: str) -> Markup:
    return Markup(inline(scene, name))


def install(app: Flask) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(
        when=when, in_form_terms=in_form_terms, count_text=count_text, shown=shown, swatch=swatch, plain=plain, svg=svg
    )
    app.jinja_env.globals.update(here=here, Verdict=Verdict, Role=Role, request=request, VERSION=VERSION, zip=zip)
