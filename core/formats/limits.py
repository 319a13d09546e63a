"""The largest input that is read. docs/formats.md lists these."""

from typing import Literal

from huegate.core.errors import InputError
from huegate.core.messages import Message, message

FILE_BYTES = 600_000_000
SAMPLES = 2_500_000
COLUMNS = 20_000
WAVELENGTHS = 50_000
XML_DEPTH = 64
UNPACKED_BYTES = 4_000_000_000
UNPACKING = 250  # Times its own size that a large workbook may grow to.
CELLS = 30_000_000  # Of a workbook.
CELL_TEXT = 32_767
LOOSE_LINES = 100_000
GRIDS = 10_000  # Combinations of wavelengths and setup in one file.

Counted = Literal[
    "bytes",
    "unpacked bytes",
    "samples",
    "bad rows",
    "columns",
    "wavelengths",
    "levels of XML",
    "lines outside any table",
    "runs of keywords",
    "different wavelength grids and setups",
]


def _amount(limit: int, what: Counted) -> Message:
    match what:
        case "bytes":
            return message("limit.bytes", "{limit:,} bytes", limit=limit)
        case "unpacked bytes":
            return message("limit.unpacked_bytes", "{limit:,} unpacked bytes", limit=limit)
        case "samples":
            return message("limit.samples", "{limit:,} samples", limit=limit)
        case "bad rows":
            return message("limit.bad_rows", "{limit:,} bad rows", limit=limit)
        case "columns":
            return message("limit.columns", "{limit:,} columns", limit=limit)
        case "wavelengths":
            return message("limit.wavelengths", "{limit:,} wavelengths", limit=limit)
        case "levels of XML":
            return message("limit.xml_levels", "{limit:,} levels of XML", limit=limit)
        case "lines outside any table":
            return message("limit.loose_lines", "{limit:,} lines outside any table", limit=limit)
        case "runs of keywords":
            return message("limit.keyword_runs", "{limit:,} runs of keywords", limit=limit)
        case "different wavelength grids and setups":
            return message("limit.grids", "{limit:,} different wavelength grids and setups", limit=limit)


def check(count: int, limit: int, what: Counted, source: str) -> None:
    """Refuse the file called `source` if it has more than `limit` of something."""
    if count > limit:
        raise InputError(
            message(
                "limit.file_too_large",
                "{file}: more than {amount}, which is the limit. Split the file.",
                file=source,
                amount=_amount(limit, what),
            )
        )
