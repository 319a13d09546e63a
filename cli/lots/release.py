"""`huegate lot release` and `huegate lot label`."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import click

from huegate.cli import options as shared
from huegate.cli.lots.printing import disposition_lines, exception_lines, heading, round_lines
from huegate.cli.output import note, print_json, write_file
from huegate.core.errors import InputError
from huegate.specs.actor import Actor
from huegate.specs.certificates.drafts import warnings_before_issue
from huegate.specs.certificates.issued import file_name
from huegate.specs.certificates.language import check_language, printing_in
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.lots.views.queries import find_lot
from huegate.specs.lots.watch.folder_health import unread_warnings
from huegate.specs.release import labels
from huegate.specs.release import service as releasing
from huegate.specs.release.queue import Waiting, as_queued


def _show(waiting: Waiting) -> None:
    """Print what the signer must see before the password."""
    lot, lines = waiting.lot, []
    if waiting.worst:
        lines.append(f"Worst value, of {waiting.worst.sample}: {waiting.worst.text}")
    lines += [*disposition_lines(lot), *round_lines(lot), *exception_lines(lot)]
    note(heading(lot), *(f"  {line}" for line in lines))


def _require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Nothing was released.") from None


def _report(done: releasing.Release, unknown: Sequence[tuple[str, str]], form: str) -> None:
    left_out: list[dict[str, Any]] = [{"id": None, "lot": name, "reason": reason} for name, reason in unknown]
    for lot_id, lot, reason in done.left_out:
        left_out.append({"id": lot_id, "lot": lot.name if lot else None, "reason": reason})
    released = [
        {"id": lot.id, "lot": lot.name, "certificate": issued.number, "held_back": lot.held_back}
        for lot, issued, _ in done.released
    ]
    if form == "json":
        return print_json({"released": released, "left_out": left_out})
    for entry in released:
        in_part = " in part" if entry["held_back"] else ""
        click.echo(f"Lot {entry['lot']} is released{in_part}, with certificate {entry['certificate']}.")
    for entry in left_out:
        click.echo(f"Lot {entry['lot']} is left out: {entry['reason']}")
    return None


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="LOT...")
@click.option("--standard", "code", metavar="CODE", help="Needed if several standards have a lot of such a name.")
@shared.supplier
@click.option("--as", "login", required=True, help="The signer's account. Its password is asked for once.")
@click.option("-o", "--output", "folder", type=shared.PATH, metavar="FOLDER", help="Write the certificates here.")
@shared.language
@shared.table_or_json
def release(
    names: tuple[str, ...],
    code: str | None,
    supplier: str | None,
    login: str,
    folder: Path | None,
    language: str,
    form: str,
) -> None:
    """Accept and sign lots that have passed, and issue their certificates.

    Exit status: 0 all were released; 1 some or all were left out, and are named; 2 bad usage or a wrong password.
    """
    db, asked, unknown = shared.database(), [], []
    check_language(db, language)
    if folder:
        _require_writable(folder)
    for name in dict.fromkeys(names):
        try:
            waiting = as_queued(db, Actor(login, "command"), find_lot(db, name, code, supplier).id)
        except InputError as error:
            unknown.append((name, error.message))
            continue
        _show(waiting)
        asked.append(SeenLot(waiting.lot.id, waiting.lot.state))
    done, said_before = releasing.Release([], []), []
    if asked:
        said_before = warnings_before_issue(db, [chosen.lot_id for chosen in asked], login)
        note(*said_before)
        note(*unread_warnings(db))
        done = releasing.release(db, "command", login, shared.password(f"Password of {login}"), asked, language)
    note(*(warning for warning in done.warnings if warning not in said_before))
    _report(done, unknown, form)
    if folder:
        for lot, issued, printed in done.released:
            write_file(folder / file_name(issued, lot.name), printed.pdf)
    click.get_current_context().exit(1 if unknown or done.left_out else 0)


@click.command()
@shared.lot
@shared.supplier
@click.option("-o", "--output", type=shared.PATH, required=True)
@click.option(
    "--size",
    type=shared.choice(*(size.key for size in labels.LABEL_SIZES)),
    default=labels.LABEL_SIZES[0].key,
    show_default=True,
)
@click.option("--pieces", "every_piece", is_flag=True, help="Write a label for each piece, such as a roll.")
@click.option("--piece", "names", multiple=True, metavar="NAME", help="Write the label of this piece. Repeatable.")
@shared.language
def label(
    lot: str,
    code: str | None,
    supplier: str | None,
    output: Path,
    size: str,
    every_piece: bool,
    names: tuple[str, ...],
    language: str,
) -> None:
    """Write a label for a lot's drums, as a PDF. It says HOLD unless the lot, or the piece, is released."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    of_pieces = every_piece or bool(names)
    with printing_in(db, language):
        printed = labels.piece_labels(db, view.id, names, size) if of_pieces else labels.label(db, view.id, size)
    if view.division and not of_pieces:
        note(f"Lot {view.name} is accepted in part. --pieces writes a label for each piece.")
    note(*printed.warnings)
    write_file(output, printed.pdf)


COMMANDS = (release, label)
