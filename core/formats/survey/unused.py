"""Which of a file's unused parts deserve a note: those that hold a number, or may state something that matters.

The others are still listed in the file's layout.
"""

import re
from operator import attrgetter

from huegate.core.fields import clean
from huegate.core.formats.layouts.layout import Layout
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.margins import tells_of_failure
from huegate.core.formats.survey.statements import FACTS, FREE_TEXT_FACTS, is_unstated
from huegate.core.messages import joined, message
from huegate.core.patterns import compiled_on_use
from huegate.core.vocabulary.lookup import fold, meanings_in

# Keywords that say who made the file, or what it is called. They are folded.
_ABOUT_THE_FILE = ("title", "descriptor", "filedescriptor", "originator", "origin", "owner", "created", "version")
_ROLES_OF_TEXT = ("other", "remark", "description")
_SETTINGS = {*FACTS, "filter"} - set(FREE_TEXT_FACTS)
_NUMBER_WITH_UNIT = compiled_on_use(r"[-+−<>]?[\d.,:]*\d([eE][-+]?\d+)?\D{0,5}")
_LABEL_WORDS = {
    "lot": message("file_label.lot", "lot"),
    "supplier": message("file_label.supplier", "supplier"),
    "standard": message("file_label.standard", "standard"),
}
_TIME_WORDS = {"date": message("file_label.date", "date"), "time": message("file_label.time", "time")}


def _holds_number(text: str) -> bool:
    """Whether a text has a number, with or without its unit. A date or a code such as `B-204` is no number."""
    words = re.split(r"[\s;|=()\[\]]+|,(?!\d)", text[:2000])
    return any(map(_NUMBER_WITH_UNIT.fullmatch, words))


def may_matter(key: str, value: str) -> bool:
    """Whether a keyword from which nothing was taken may still matter. Running text has an empty `key`.

    Running text and remarks matter if they have a number, name a setting such as the backing, or tell of a failure.
    """
    role = role_of(key) if key else None
    if is_unstated(value) or role in ("date", "time") or fold(key) in _ABOUT_THE_FILE:
        return False
    if not key or role in _ROLES_OF_TEXT:
        names_setting = not _SETTINGS.isdisjoint(meanings_in("headings", value))
        return names_setting or _holds_number(value) or tells_of_failure(value)
    return True


def account_for_keyword(draft: Draft, part: str, key: str, value: str) -> None:
    """Record a keyword from which nothing was taken. `part` is what a note calls it."""
    if may_matter(key, value):
        draft.unused(part)
    else:
        draft.layout.harmless[part] = None


def _move_to_kept(layout: Layout, part: str) -> None:
    if part in layout.unused:
        del layout.unused[part]
        layout.kept.append(part)


def _move_kept_columns(draft: Draft) -> None:
    """A column whose cells are kept with the samples is not unused."""
    layout = draft.layout
    seen_headings: set[str] = set()
    for label in draft.labels:
        if not layout.unused:  # In most files, the first sample shows that all such columns are kept.
            return
        for heading, _ in label.others:
            if heading not in seen_headings:
                seen_headings.add(heading)
                _move_to_kept(layout, f'"{heading}"')


def _labels_in_use(draft: Draft) -> set[tuple[str | None, str]]:
    """Return the role and text of each keyword that gave some sample its lot, supplier or standard."""
    offered = {(role_of(key), clean(value)) for pairs in draft.keywords_by_line.values() for key, value in pairs}
    in_use: set[tuple[str | None, str]] = set()
    for role in _LABEL_WORDS.keys() & {role for role, _ in offered}:
        in_use |= {(role, text) for text in map(attrgetter(role), draft.labels)}
    return offered & in_use


def _times_in_use(draft: Draft) -> set[tuple[str | None, str]]:
    """Return the role and text of each date and time keyword that gave some sample its time."""
    if not draft.keywords_of_time:
        return set()
    times = set(map(attrgetter("measured_at"), draft.labels))
    return {keyword for time, keywords in draft.keywords_of_time.items() if time in times for keyword in keywords}


def _move_harmless_lines(draft: Draft) -> None:
    """Keep, of the unused lines, those that may matter. A line that gave a label or a claim was used after all."""
    layout, labels_in_use = draft.layout, _labels_in_use(draft)
    times_in_use = _times_in_use(draft)
    ignored = {part.strip().casefold() for part in layout.ignored}
    claimed = {claim.part for claim in draft.claims}
    noted: list[int] = []
    uses_by_line: dict[int, str] = {}
    for line in dict.fromkeys(draft.unused_lines):
        uses, matters = [], False
        for key, value in draft.keywords_by_line.get(line, ()):
            role = role_of(key)
            if role and (role, clean(value)) in labels_in_use:
                uses.append(_LABEL_WORDS[role])
            elif role and (role, clean(value)) in times_in_use:
                uses.append(_TIME_WORDS[role])
            elif (key or value) in claimed:
                uses.append(message("file_label.own_result", "the file's own result"))
            elif key.strip().casefold() not in ignored and may_matter(key, value):
                matters = True
        if matters:
            noted.append(line)
        elif uses:
            uses_by_line[line] = joined(uses, ", ")
        else:
            layout.harmless_lines.append(line)
    draft.unused_lines = noted
    layout.lines = [((line, cells), taken or uses_by_line.get(line, "")) for (line, cells), taken in layout.lines]


def keep_what_deserves_a_note(draft: Draft) -> None:
    """Once the whole file is in the draft, leave in its unused parts and lines only what a note must name."""
    _move_kept_columns(draft)
    _move_harmless_lines(draft)
