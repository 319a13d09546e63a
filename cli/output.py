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


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(sentence, err=True)


def print_json(head: Mapping[str, object], key: str | None = None, items: Iterable[object] = ()) -> None:
    """One JSON object. The list under `key` is written an item a line, so it is never held whole."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=str).encode
    if key is None:
        sys.stdout.write(encode(head) + "\n")
        return
    sys.stdout.write(encode({**head, key: []})[:-2])
    sys.stdout.writelines(f"{',' if number else ''}\n{encode(item)}" for number, item in enumerate(items))
    sys.stdout.write("\n]}\n")


def print_csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = ([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in chain([headings], rows))
    csv.writer(sys.stdout, lineterminator="\n").writerows(cells)


def _width(text: str) -> int:
    return len(text) if text.isascii() else len(text) + sum(east_asian_width(c) in "WF" for c in text if c >= "\u1100")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: range = range(0)) -> None:
    """Columns in `right` hold numbers. Widths are taken from the first thousand rows."""
    rows = iter(rows)
    first = [headings, *islice(rows, 1000)]
    widths = [max(_width(row[column]) for row in first) for column in range(len(headings))]
    widths[-1] = widths[-1] if len(headings) - 1 in right else len(headings[-1])
    for row in chain(first[:1], [["-" * width for width in widths]], first[1:], rows):
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            gap + cell if column in right else cell + gap
            for column, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        )
        sys.stdout.write("  ".join(cells).rstrip() + "\n")


def print_records(form: str, key: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A plain list in any of the three formats. Headings are its JSON keys."""
    if form == "json":
        print_json({}, key, (dict(zip(headings, row, strict=True)) for row in rows))
    elif form == "csv":
        print_csv(headings, rows)
    else:
        texts = (["" if c is None else f"{c:.4g}" if isinstance(c, float) else str(c) for c in row] for row in rows)
        print_table([heading.replace("_", " ") for heading in headings], texts)


def print_lists(lists: Iterable[tuple[str, Iterable[str]]]) -> None:
    """Each sentence, with its items indented under it."""
    for sentence, items in lists:
        click.echo("\n  ".join([sentence, *items]))


def write_file(path: Path | None, content: bytes) -> None:
    """To `path`, or without one to standard output."""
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
    """A bar on a terminal, once the work has taken long enough to need one."""
    started, bars = time.monotonic(), list[Any]()
    with ExitStack() as stack:

        def show(task: str, share: float) -> None:
            if time.monotonic() - started < _PATIENCE or not sys.stderr.isatty():
                return
            if not bars:
                bars.append(stack.enter_context(click.progressbar(length=100, file=sys.stderr, show_eta=False)))
            position = round(100 * min(share, 1))
            if (task, position) != (bars[0].label, bars[0].pos):
                bars[0].label, bars[0].pos = task, position
                bars[0].render_progress()

        yield show
