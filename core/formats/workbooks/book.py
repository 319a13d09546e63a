"""A workbook's sheets: the one that holds the readings, and what the others say about them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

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
from huegate.core.formats.workbooks.sheets import Budget, Sheet, sheet_records
from huegate.core.messages import Message, message
from huegate.core.messages.controls import flag

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MOST_SHEETS = 500
_BYTES_A_ROW = 100  # Roughly, for the progress bar.


def detect(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


@contextmanager
def _refusing_damage(draft: Draft) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # A damaged file can fail in any way at all, in any of three libraries.
        cause = message(
            "workbook.damaged",
            "this is not a workbook that can be read: it is damaged, cut off or locked by a password",
        )
        raise draft.error(0, cause) from None


def _sheets_in(draft: Draft, data: bytes, budget: Budget) -> list[Sheet]:
    """Return the workbook's sheets. The readers are imported here, so that a text file need not wait for them."""
    if data.startswith(_OLE):
        from huegate.core.formats.workbooks.xls import xls_sheets

        return xls_sheets(data)

    from huegate.core.formats.workbooks.archive import Archive
    from huegate.core.formats.workbooks.ods import ods_sheets
    from huegate.core.formats.workbooks.xlsx import xlsx_sheets

    archive = Archive(data, draft.source)
    if "xl/workbook.bin" in archive.names:
        raise draft.error(0, message("workbook.binary", "a binary workbook (xlsb) is not read. Save it as xlsx"))
    return ods_sheets(archive, budget) if "content.xml" in archive.names else xlsx_sheets(archive)


def _records_by_sheet(draft: Draft, data: bytes) -> dict[Sheet, Records]:
    budget = Budget(draft.source, len(data))

    def guarded_records(sheet: Sheet) -> Iterator[Record]:
        with _refusing_damage(draft):
            yield from sheet_records(sheet, budget)

    with _refusing_damage(draft):
        sheets = _sheets_in(draft, data, budget)
        if not 0 < len(sheets) <= _MOST_SHEETS:
            raise ValueError("no sheets, or far too many")
    return {sheet: Records(draft, guarded_records(sheet), len(data) // _BYTES_A_ROW) for sheet in sheets}


def visible_sheets(data: bytes, source: str, options: ReadOptions) -> list[Records]:
    """Return the rows of the chosen sheet, or else of each sheet that is not hidden."""
    sheets = _records_by_sheet(Draft(source, options, Expectation(None)), data)
    if options.sheet:
        return [records for sheet, records in sheets.items() if sheet.name == options.sheet]
    return [records for sheet, records in sheets.items() if not sheet.hidden]


def _walks_with_readings(
    draft: Draft, margins: Margins, sheets: Mapping[Sheet, Records]
) -> Mapping[Sheet, Walk | ColorlessWalk]:
    """Return a walk for each sheet that has colors; or, if none has, for each that has other results."""
    for strict in (True, False):
        walks = {sheet: Walk(draft, margins, records, strict) for sheet, records in sheets.items()}
        with_color = {sheet: walk for sheet, walk in walks.items() if finds_color(walk.finder)}
        if with_color:
            return with_color
    colorless = {sheet: ColorlessWalk(draft, margins, records) for sheet, records in sheets.items()}
    return {sheet: walk for sheet, walk in colorless.items() if walk.finds_table()}


def _quoted_names(sheets: Sequence[Sheet]) -> str:
    return ", ".join(f'"{sheet.name}"' for sheet in sheets)


def _no_readings(hidden: Sequence[Sheet]) -> Message:
    if not hidden:
        return no_table()
    return message(
        "workbook.no_readings_but_hidden",
        "{cause}. Hidden sheets ({names}) are read only when named with {flag}",
        cause=no_table(),
        names=_quoted_names(hidden),
        flag=flag("sheet"),
    )


def _several_with_readings(sheets: Sequence[Sheet]) -> Message:
    return message(
        "workbook.several_sheets",
        "several sheets hold readings ({names}). Choose one with {flag}",
        names=_quoted_names(sheets),
        flag=flag("sheet"),
    )


def _state_facts_in_name(draft: Draft, name: str) -> None:
    place = message("workbook.place_sheet_name", 'the name of the sheet "{name}"', name=name)
    said = mentions(name, place)
    if not said and len(name) > 2:
        said = wholly(name, place)
    draft.state(statement._replace(strength=Strength.MENTIONED) for statement in said)


def _read_as_notes(draft: Draft, margins: Margins, name: str, records: Records, another_was_chosen: bool) -> None:
    """Take a sheet's keywords as said of the readings. Its numbers are a doubt, unless a person chose another sheet."""
    unused_before, shown_before = len(draft.unused_lines), len(draft.layout.lines)
    margins.sheet = name
    while records.peek():
        if another_was_chosen and margins.count >= HEAD_RECORDS * 10:
            break
        margins.line(*records.pop(), readings=not another_was_chosen)
    if len(draft.unused_lines) > unused_before:
        draft.unused(message("workbook.sheet", 'the sheet "{name}"', name=name))
    # The numbers of these lines would be taken for those of the sheet with the readings.
    del draft.unused_lines[unused_before:]
    del draft.layout.lines[shown_before:]


def _chosen_name(draft: Draft, sheets: Sequence[Sheet]) -> str | None:
    """Return the name of the sheet that the user or the layout chose, if either did."""
    followed = draft.layout.followed
    chosen = draft.options.sheet or (followed.sheet if followed else None)
    names = [sheet.name for sheet in sheets]
    if chosen and chosen not in names:
        raise unknown(message("workbook.sheet_in_file", "sheet in {file}", file=draft.source), chosen, names)
    return chosen


def read(draft: Draft, data: bytes) -> None:
    sheets = _records_by_sheet(draft, data)
    margins = Margins(draft)
    chosen = _chosen_name(draft, list(sheets))
    visible = {sheet: records for sheet, records in sheets.items() if not (sheet.hidden or draft.ignores(sheet.name))}
    wanted = {sheet: records for sheet, records in sheets.items() if sheet.name == chosen} or visible
    hidden = [sheet for sheet in sheets if sheet.hidden and sheet not in wanted]
    walks = _walks_with_readings(draft, margins, wanted)
    if not walks:
        show_unrecognised(draft, wanted.values())
        raise draft.error(1, _no_readings(hidden))
    if len(walks) > 1:
        raise draft.error(0, _several_with_readings(list(walks)))

    [(read_sheet, walk)] = walks.items()
    draft.layout.sheet = read_sheet.name
    _state_facts_in_name(draft, read_sheet.name)
    walk.run()

    for sheet in hidden:
        draft.unused(message("workbook.hidden_sheet", 'the hidden sheet "{name}"', name=sheet.name))
    for sheet, records in visible.items():
        if sheet is read_sheet or draft.ignores(sheet.name):
            continue
        if chosen and _walks_with_readings(draft, margins, {sheet: records}):
            note = message("workbook.sheet_left_out", 'Left out: the readings on the sheet "{name}".', name=sheet.name)
            draft.notes.append(note)
        else:
            _read_as_notes(draft, margins, sheet.name, records, another_was_chosen=bool(chosen))
