"""Results go to standard output; notes and progress go to standard error."""

import csv
import json
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

import click

from huegate.core.errors import InputError
from huegate.core.formats.options import Progress
from huegate.core.formats.parsing.spreadsheet_text import guarded

_PATIENCE = 0.4  # Seconds of work before a progress bar appears.
_FIRST_WIDE = "\u1100"  # No character before this one is wide.


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(sentence, err=True)


def print_json(head: Mapping[str, object], key: str | None = None, items: Iterable[object] = ()) -> None:
    """Print one JSON object, with `items` under `key`. Each item has a line, so the list is never held whole."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
    if key is None:
        sys.stdout.write(encode(head) + "\n")
        return
    sys.stdout.write(encode({**head, key: []}).removesuffix("]}"))
    separator = "\n"
    for item in items:
        sys.stdout.write(separator + encode(item))
        separator = ",\n"
    sys.stdout.write("\n]}\n")


def _guarded_row(row: Sequence[object]) -> list[object]:
    """Return a row in which a spreadsheet takes no text for a formula."""
    return [guarded(cell) if isinstance(cell, str) else cell for cell in row]


def print_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(_guarded_row, chain([headings], rows)))


def _width(text: str) -> int:
    """Return the columns that a text takes on a terminal, where a wide East Asian character takes two."""
    if text.isascii():
        return len(text)
    wide = [character for character in text if character >= _FIRST_WIDE and east_asian_width(character) in ("W", "F")]
    return len(text) + len(wide)


def _table_line(row: Sequence[str], widths: Sequence[int], right: range) -> str:
    cells = []
    for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
        padding = " " * (width - _width(cell))
        cells.append(padding + cell if column in right else cell + padding)
    return "  ".join(cells).rstrip() + "\n"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: range = range(0)) -> None:
    """Print a table. The columns in `right` hold numbers. Widths are taken from the first thousand rows."""
    rows = iter(rows)
    first_rows = list(islice(rows, 1000))
    widths = [max(_width(row[column]) for row in [headings, *first_rows]) for column in range(len(headings))]
    last_column = len(headings) - 1
    if last_column not in right:  # Its text may be long, and nothing follows it that needs to be in line.
        widths[last_column] = len(headings[last_column])
    rule = ["-" * width for width in widths]
    for row in chain([headings, rule], first_rows, rows):
        sys.stdout.write(_table_line(row, widths, right))


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def print_records(form: str, key: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a plain list as a table, JSON or CSV. In JSON the list is under `key`, and `headings` are its keys."""
    if form == "json":
        print_json({}, key, (dict(zip(headings, row, strict=True)) for row in rows))
    elif form == "csv":
        print_csv(headings, rows)
    else:
        texts = ([_cell_text(value) for value in row] for row in rows)
        print_table([heading.replace("_", " ") for heading in headings], texts)


def print_lists(lists: Iterable[tuple[str, Iterable[str]]]) -> None:
    """Print each sentence, with its items indented under it."""
    for sentence, items in lists:
        click.echo("\n  ".join([sentence, *items]))


def write_file(path: Path | None, content: bytes) -> None:
    """Write to `path`, or to standard output if there is no path."""
    if path is None:
        click.echo(content, nl=False)
        return
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    note(f"Wrote {path}.")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Give a function that shows progress. A bar appears on a terminal, once the work has taken long enough."""
    started = time.monotonic()
    bar: Any = None
    with ExitStack() as stack:

        def show(task: str, share: float) -> None:
            nonlocal bar
            if time.monotonic() - started < _PATIENCE or not sys.stderr.isatty():
                return
            if bar is None:
                bar = stack.enter_context(click.progressbar(length=100, file=sys.stderr, show_eta=False))
            percent = round(100 * min(share, 1))
            if (task, percent) != (bar.label, bar.pos):
                bar.label, bar.pos = task, percent
                bar.render_progress()

        yield show
