"""Finding the layout that a person gave for a table's headings."""

from collections.abc import Sequence
from dataclasses import replace

from huegate.core.errors import InputError, at_place, unknown
from huegate.core.formats.layouts.answers import Answers, signature
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.survey.draft import Draft
from huegate.core.messages import Message, joined, message
from huegate.core.messages.controls import flag
from huegate.core.names import name_key
from huegate.core.patterns import compiled_on_use

_MOST_HEADINGS = 8  # That an error lists.

_PADDED_NUMBER = compiled_on_use(r"\d+\.0+")


def layout_called(name: str, known: Sequence[Answers]) -> Answers:
    for layout in known:
        if name_key(layout.name) == name_key(name):
            return layout
    raise unknown(message("layout.noun", "layout"), name, [layout.name for layout in known])


def with_layout_found(options: ReadOptions) -> ReadOptions:
    """Return the options, with the saved layout in place of its name."""
    if isinstance(options.layout, str):
        return replace(options, layout=layout_called(options.layout, options.saved or ()))
    return options


def _runs_down_columns(layout: Answers) -> bool:
    return any(column.role == "wavelength" for column in layout.columns)


def _several_fit(layouts: Sequence[Answers]) -> Message:
    *earlier, last = (f'"{layout.name}"' for layout in layouts)
    several = message(
        "layout.several_fit",
        "the layouts {first} and {last} both fit its headings.",
        first=", ".join(earlier),
        last=last,
    )
    at_command = message("layout.choose", "Choose one with --layout.")
    on_page = message("layout.choose_on_page", "Choose one in the field {field}.", field=flag("layout"))
    return joined([several, at_command.on_page(on_page)])


def _without_padding(headings: Sequence[str]) -> list[str]:
    """Return headings with `400` for `400.00`, so that a workbook's number format does not decide which layout fits."""
    return [heading.partition(".")[0] if _PADDED_NUMBER.fullmatch(heading) else heading for heading in headings]


def layout_for(draft: Draft, headings: Sequence[str], *, down_columns: bool = False) -> Answers | None:
    """Return the layout that has these headings: the one that the user chose, or else one that the lab saved."""
    if isinstance(draft.options.layout, Answers):
        known = [draft.options.layout]
    else:
        known = [layout for layout in draft.options.saved or () if layout.headings]
    if not known:
        return None
    wanted = _without_padding(signature(headings))
    same_way = [layout for layout in known if layout.columns and _runs_down_columns(layout) == down_columns]
    fitting = [layout for layout in same_way if _without_padding(layout.headings) == wanted]
    if len(fitting) > 1:
        raise InputError(at_place(draft.source, _several_fit(fitting)))
    return fitting[0] if fitting else None


def follow(draft: Draft, answers: Answers | None) -> None:
    """Read the file by this layout. A layout's facts hold for the whole file, so a file follows only one."""
    if answers is None:
        return
    followed = draft.layout.followed
    if followed and followed != answers:
        cause = message(
            "layout.two_in_one_file",
            "its tables fit both {first} and {second}. Split the file",
            first=followed.title,
            second=answers.title,
        )
        raise draft.error(0, cause)
    draft.layout.followed = answers
    draft.fitted = True


def check_fitted(draft: Draft) -> None:
    """Refuse the file if the user chose a layout whose headings none of its tables has."""
    chosen = draft.options.layout
    if not isinstance(chosen, Answers) or not chosen.columns or draft.fitted:
        return
    headings = list(chosen.headings)
    if len(headings) > _MOST_HEADINGS:
        headings[_MOST_HEADINGS:] = ["…"]
    cause = message(
        "layout.fits_no_table",
        "no table in it has the headings of {layout} ({headings})",
        layout=chosen.title,
        headings=", ".join(headings) or message("layout.no_headings", "none"),
    )
    raise draft.error(0, cause)
