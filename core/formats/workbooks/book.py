"""A workbook's sheets: the one that holds the readings, and what the others say about them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from huegate.core.errors import InputError, unknown
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Strength, mentions, wholly
from huegate.core.formats.tables.colorless import ColorlessWalk
from huegate.core.formats.tables.colorless_finder import finds_color
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.formats.tables.unrecognised import no_table, show_unrecognised
from huegate.core.formats.tables.walk import Walk

if TYPE_CHECKING:
    from huegate.core.formats.workbooks.sheets import Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MOST_SHEETS = 500
_BYTES_A_ROW = 100  # Roughly, for the progress bar.


def detect(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


@contextmanager
def _unless_damaged(draft: Draft) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # A damaged file can fail in any way at all, in any of three libraries.
        cause = "this is not a workbook that can be read: it is damaged, cut off or locked by a password"
        raise draft.error(0, cause) from None


def _sheets(draft: Draft, data: bytes) -> dict["Sheet", Records]:
    """The readers are imported here, so that a text file need not wait for them."""
    from huegate.core.formats.workbooks import archive, ods, sheets, xlsx

    def guarded(sheet: "Sheet") -> Iterator[Record]:
        with _unless_damaged(draft):
            yield from sheets.records(sheet, budget)

    budget = sheets.Budget(draft.source, len(data))
    with _unless_damaged(draft):
        if data.startswith(_OLE):
            from huegate.core.formats.workbooks import xls

            found = xls.sheets(data)
        elif "xl/workbook.bin" in (zipped := archive.Archive(data, draft.source)).names:
            raise draft.error(0, "a binary workbook (xlsb) is not read. Save it as xlsx")
        else:
            found = ods.sheets(zipped, budget) if "content.xml" in zipped.names else xlsx.sheets(zipped)
        if not 0 < len(found) <= _MOST_SHEETS:
            raise ValueError("no sheets, or far too many")
    return {each: Records(draft, guarded(each), len(data) // _BYTES_A_ROW) for each in found}


def visible_sheets(data: bytes, source: str, options: ReadOptions) -> list[Records]:
    """The rows of each sheet that is shown, or of the chosen one."""
    sheets = _sheets(Draft(source, options, Expectation(None)), data)
    return [
        rows for sheet, rows in sheets.items() if sheet.name == options.sheet or not (options.sheet or sheet.hidden)
    ]


def _with_readings(
    draft: Draft, margins: Margins, sheets: dict["Sheet", Records]
) -> Mapping["Sheet", Walk | ColorlessWalk]:
    for strict in (True, False):
        walks = {sheet: Walk(draft, margins, records, strict) for sheet, records in sheets.items()}
        if found := {sheet: walk for sheet, walk in walks.items() if finds_color(walk.finder)}:
            return found
    colorless = {sheet: ColorlessWalk(draft, margins, records) for sheet, records in sheets.items()}
    return {sheet: walk for sheet, walk in colorless.items() if walk.finds_table()}


def _other_sheet(draft: Draft, margins: Margins, name: str, records: Records, sure: bool) -> None:
    """Its keywords speak of the readings. Its numbers are a doubt, unless a person chose the sheet to read."""
    lines, shown = len(draft.unused_lines), len(draft.layout.lines)
    margins.sheet = name
    while records.peek() and (not sure or margins.count < HEAD_RECORDS * 10):
        margins.line(*records.pop(), readings=not sure)
    if len(draft.unused_lines) > lines:
        draft.unused(f'the sheet "{name}"')
    del draft.unused_lines[lines:], draft.layout.lines[shown:]


def read(draft: Draft, data: bytes) -> None:
    sheets, margins = _sheets(draft, data), Margins(draft)
    chosen = draft.options.sheet or (draft.layout.followed.sheet if draft.layout.followed else None)
    if chosen and chosen not in (names := [sheet.name for sheet in sheets]):
        raise unknown(f"sheet in {draft.source}", chosen, names)
    visible = {
        sheet: records for sheet, records in sheets.items() if not sheet.hidden and not draft.ignores(sheet.name)
    }
    wanted = {sheet: records for sheet, records in sheets.items() if sheet.name == chosen} or visible
    found = _with_readings(draft, margins, wanted)
    hidden = [f'"{sheet.name}"' for sheet in sheets if sheet.hidden and sheet not in wanted]
    if not found:
        show_unrecognised(draft, wanted.values())
        raise draft.error(
            1, no_table() + f". Hidden sheets ({', '.join(hidden)}) are read only with --sheet" * bool(hidden)
        )
    if len(found) > 1:
        listed = ", ".join(f'"{sheet.name}"' for sheet in found)
        raise draft.error(0, f"several sheets hold readings ({listed}). Choose one with --sheet")
    ((sheet, walk),) = found.items()
    draft.layout.sheet = sheet.name
    place = f'the name of the sheet "{sheet.name}"'
    draft.state(
        statement._replace(strength=Strength.MENTIONED)
        for statement in mentions(sheet.name, place) or wholly(sheet.name, place) * (len(sheet.name) > 2)
    )
    walk.run()
    draft.unused(*(f"the hidden sheet {name}" for name in hidden))
    for other, records in visible.items():
        if other is sheet or draft.ignores(other.name):
            continue
        if chosen and _with_readings(draft, margins, {other: records}):
            draft.notes.append(f'Left out: the readings on the sheet "{other.name}".')
        else:
            _other_sheet(draft, margins, other.name, records, sure=bool(chosen))
