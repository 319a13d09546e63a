"""The largest input that is read. docs/formats.md lists these."""

from huegate.core.errors import InputError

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


def check(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than {limit:,} {what}, which is the limit. Split the file.")
