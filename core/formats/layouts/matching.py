"""Finding the layout that a person gave for a table's headings."""

from collections.abc import Sequence
from dataclasses import replace

from huegate.core.errors import InputError, unknown
from huegate.core.formats.layouts.answers import Answers, signature
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.survey.draft import Draft
from huegate.core.names import name_key


def layout_called(name: str, known: Sequence[Answers]) -> Answers:
    if found := next((each for each in known if name_key(each.name) == name_key(name)), None):
        return found
    raise unknown("layout", name, [each.name for each in known])


def with_layout_found(options: ReadOptions) -> ReadOptions:
    """The options, with a layout in place of its name."""
    name = options.layout
    return replace(options, layout=layout_called(name, options.saved or ())) if isinstance(name, str) else options


def layout_for(draft: Draft, headings: Sequence[str], *, down_columns: bool = False) -> Answers | None:
    chosen = draft.options.layout
    known = [chosen] if isinstance(chosen, Answers) else [each for each in draft.options.saved or () if each.headings]
    wanted = signature(headings) if known else ()
    found = [
        each
        for each in known
        if each.columns
        and each.headings == wanted
        and down_columns == any(c.role == "wavelength" for c in each.columns)
    ]
    if len(found) > 1:
        names = " and ".join(f'"{each.name}"' for each in found)
        raise InputError(f"{draft.source}: the layouts {names} both fit its headings. Choose one with --layout.")
    return found[0] if found else None


def follow(draft: Draft, answers: Answers | None) -> None:
    """A layout's facts hold for the whole file, so a file follows one layout."""
    if answers and draft.layout.followed not in (None, answers):
        raise InputError(f"{draft.source}: its tables fit both {draft.layout.followed} and {answers}. Split the file.")
    if answers:
        draft.layout.followed, draft.fitted = answers, True


def check_fitted(draft: Draft) -> None:
    if isinstance(chosen := draft.options.layout, Answers) and chosen.columns and not draft.fitted:
        listed = ", ".join(chosen.headings[:8]) + ", …" * (len(chosen.headings) > 8)
        raise InputError(f"{draft.source}: no table in it has the headings of {chosen} ({listed or 'none'}).")
