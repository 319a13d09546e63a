"""Which kind of workbook a file is, or what else it is. Each reader is imported only when it is needed."""

import re
from contextlib import suppress

from huegate.core.errors import InputError
from huegate.core.formats.parsing.text import decode
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.workbooks.sheets import Budget, Sheet
from huegate.core.messages import Message, message

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00..[\x05\x10]\x00", re.DOTALL)  # Its first record.
_HEAD = 200_000  # Bytes in which a text must show that it is a workbook or a web page.
_FIRST_TAG = re.compile(rb"<([a-z][\w:]*|!doctype html)")
_HTML_TAG = re.compile(
    rb"!doctype html|html|head|body|meta|link|title|style|script|table|div|span|center|font|h\d|br?|p"
)
_LONGEST_TITLE = 2000  # Bytes of plain text before a table.
_TABLE = re.compile(rb"<table[^<>]{0,500}>\s*<(tr|thead|tbody)")
_CHARSET = re.compile(rb"""<meta[^<>]{0,200}charset=["']?([\w-]+)""")


def _head(data: bytes) -> bytes:
    """Return the start of a text in lower case, without a byte order mark or the zeros of UTF-16."""
    return data[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()


def _is_web_archive(head: bytes) -> bool:
    begins_with_header = re.match(rb"(mime-version|from|content-type):", head)
    return (
        bool(begins_with_header) and b"mime-version:" in head and bool(re.search(rb"multipart/related|text/html", head))
    )


def _is_xml_2003(head: bytes) -> bool:
    return head.startswith(b"<") and b"workbook" in head and b"urn:schemas-microsoft-com:office:spreadsheet" in head


def _is_web_page(head: bytes) -> bool:
    if not head.startswith(b"<"):
        return bool(_TABLE.search(head, 0, _LONGEST_TITLE))
    first_tag = _FIRST_TAG.search(head)
    if not first_tag or not _HTML_TAG.fullmatch(first_tag[1]):
        return b"xmlns" not in head and bool(_TABLE.search(head))
    return bool(re.search(rb"<(html|table|head|style|!doctype html)[\s>]", head))  # A heading may be written as <P>.


def format_of(data: bytes) -> str | None:
    """Return the name of the format, if the file is one that is read as sheets."""
    if data.startswith((_ZIP, _COMPOUND)) or _BARE_XLS.match(data):
        return "workbook"
    head = _head(data)
    if _is_web_archive(head) or _is_web_page(head):
        return "HTML"
    return "workbook" if _is_xml_2003(head) else None


def _instruments_own() -> Message:
    return message(
        "workbook.instruments_own",
        "this is not a workbook. It looks like an instrument's own binary file. "
        "In the instrument's software, export the readings as text, CSV or xlsx",
    )


def _a_document() -> Message:
    return message("workbook.document", "this is a document, not a workbook. Copy its table into a sheet, or paste it")


def damaged(data: bytes) -> Message:
    """Return the cause for a file that could not be read. It is called a workbook only if it has a trace of one."""
    traces = (b"xl/", b"opendocument", b"content.xml", "Workbook".encode("utf-16-le"), "Book".encode("utf-16-le"))
    if data.startswith((_ZIP, _COMPOUND)) and not any(trace in data for trace in traces):
        return message(
            "workbook.damaged_or_other",
            "this file is damaged or cut off, or it is an instrument's own binary file. "
            "Export the readings again, as text, CSV or xlsx",
        )
    return message(
        "workbook.unreadable",
        "this is not a workbook that can be read: it is damaged, cut off or locked by a password. "
        "If a spreadsheet program opens it, save it there as xlsx",
    )


def _compound_sheets(draft: Draft, data: bytes) -> list[Sheet]:
    from huegate.core.formats.workbooks.xls import stream_names, workbook_stream, xls_sheets

    names = stream_names(data)
    if names & {"workbook", "book"}:
        return xls_sheets(workbook_stream(data))
    if "encryptedpackage" in names:
        cause = message("workbook.locked", "the workbook is locked by a password. Save a copy without the password")
        raise draft.error(0, cause)
    raise draft.error(0, _a_document() if "worddocument" in names else _instruments_own())


def _zipped_sheets(draft: Draft, data: bytes, budget: Budget) -> list[Sheet]:
    from huegate.core.formats.workbooks.archive import Archive
    from huegate.core.formats.workbooks.ods import ods_sheets
    from huegate.core.formats.workbooks.xlsx import main_part, xlsx_sheets

    archive = Archive(data, draft.source)
    if archive.has("content.xml") and (sheets := ods_sheets(archive, budget)):
        return sheets
    part = main_part(archive)
    if part.lower().endswith(".bin"):
        raise draft.error(0, message("workbook.binary", "a binary workbook (xlsb) is not read. Save it as xlsx"))
    if part.lower().startswith(("word/", "ppt/")):
        raise draft.error(0, _a_document())
    if sheets := xlsx_sheets(archive, part):
        return sheets
    if b"opendocument" in data[:100] or any(name.startswith("xl/") for name in archive.names):
        raise draft.error(0, damaged(data))
    if any(name.endswith((".csv", ".xlsx", ".xls", ".ods", ".cxf", ".qtx")) for name in archive.names):
        cause = message("workbook.archive", "this is a zip archive. Unpack it, or export the readings as one file")
        raise draft.error(0, cause)
    raise draft.error(0, _instruments_own())


def _decoded(draft: Draft, data: bytes) -> str:
    """Return the text of a page. The encoding that it names is tried before a guess, but not before UTF-8."""
    text, notes = decode(data, draft.source, draft.options.encoding)
    if notes and (named := _CHARSET.search(_head(data))):
        with suppress(InputError):
            text, notes = decode(data, draft.source, named[1].decode())
    draft.notes += notes
    return text


def sheets_in(draft: Draft, data: bytes, budget: Budget) -> list[Sheet]:
    """Return the sheets of a file that has one of the formats of `format_of`."""
    if data.startswith(_COMPOUND):
        return _compound_sheets(draft, data)
    if data.startswith(_ZIP):
        return _zipped_sheets(draft, data, budget)
    if _BARE_XLS.match(data):
        from huegate.core.formats.workbooks.xls import xls_sheets

        return xls_sheets(data)

    from huegate.core.formats.workbooks.web_page import archive_sheets, page_sheet
    from huegate.core.formats.workbooks.xml_2003 import xml_2003_sheets

    head = _head(data)
    if _is_web_archive(head):
        return archive_sheets(data, budget)
    if _is_web_page(head):
        if b"<frameset" in head:
            cause = message("web_page.frames", "this web page only links to its sheets. Save the workbook as xlsx")
            raise draft.error(0, cause)
        return [page_sheet(_decoded(draft, data), "", budget)]
    return xml_2003_sheets(_decoded(draft, data), draft.source, budget)
