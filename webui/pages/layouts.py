"""Saved layouts."""

from flask import Blueprint, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.formats.layouts.layout_file import answers_toml
from huegate.core.formats.layouts.matching import layout_called
from huegate.specs.layouts.service import list_layouts, retire_layout, save_layout
from huegate.webui.context import actor, db, field, go
from huegate.webui.forms.grid import grid_answers
from huegate.webui.presentation.downloads import download

pages = Blueprint("layouts", __name__, url_prefix="/layouts")


@pages.get("")
def index() -> str:
    return render_template("layouts.html", layouts=list_layouts(db()))


@pages.get("/export")
def export() -> ResponseReturnValue:
    answers = layout_called(request.args.get("name", ""), list_layouts(db()))
    return download(f"{answers.name}.toml", answers_toml(answers).encode())


@pages.post("")
def save() -> ResponseReturnValue:
    """Sent by the preview's script, with the form that the grid stands in."""
    if (answers := grid_answers(even_unchanged=True)) is None:
        raise InputError("there is no grid to save. Choose a file first.")
    saved = save_layout(db(), actor(), field("layout_name"), answers)
    use = "Files with these headings are now read this way." if saved.headings else "Choose it under Reading options."
    return {"message": f"Saved as {saved}. {use}"}


@pages.post("/retire")
def retire() -> ResponseReturnValue:
    retire_layout(db(), actor(), field("name"))
    flash(f"The layout “{field('name')}” is retired.")
    return go(url_for("layouts.index"))
