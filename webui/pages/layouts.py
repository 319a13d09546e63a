"""Saved layouts."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from huegate.core.errors import InputError
from huegate.core.formats.layouts.layout_file import answers_toml
from huegate.core.formats.layouts.matching import layout_called
from huegate.core.messages import message
from huegate.core.messages.words import in_words
from huegate.specs.layouts.service import list_layouts, retire_layout, save_layout
from huegate.webui.context import actor, db, field, go, tell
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
    """Save the grid's answers as a layout. The preview's script sends the whole form that holds the grid."""
    answers = grid_answers(even_unchanged=True)
    if answers is None:
        raise InputError(message("saved_layout.no_grid", "there is no grid to save. Choose a file first."))
    saved = save_layout(db(), actor(), field("layout_name"), answers)
    if saved.headings:
        done = message(
            "saved_layout.saved",
            "Saved as {layout}. Files with these headings are now read this way.",
            layout=saved.title,
        )
    else:
        done = message(
            "saved_layout.saved_without_headings",
            "Saved as {layout}. Choose it under Reading options.",
            layout=saved.title,
        )
    return {"message": in_words(done, on_page=True)}


@pages.post("/retire")
def retire() -> ResponseReturnValue:
    retire_layout(db(), actor(), field("name"))
    tell(message("saved_layout.retired", "The layout “{name}” is retired.", name=field("name")))
    return go(url_for("layouts.index"))
