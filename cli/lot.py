"""`huegate lot …`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import note, print_json, print_records, print_table
from huegate.cli.submit import report_receipts
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import load_bytes
from huegate.specs.actor import system_user
from huegate.specs.decisions import service
from huegate.specs.lots.documents import lot_document, sample_document
from huegate.specs.lots.queries import find_lot, get_submission, list_lots
from huegate.specs.lots.routing import Upload
from huegate.specs.lots.samples import all_samples
from huegate.specs.lots.views import Decision, LotView
from huegate.specs.standards.queries import get_version

_sample = click.argument("sample", type=click.IntRange(1, 10**17))


def _heading(view: LotView) -> str:
    supplier = f" from {view.supplier}" if view.supplier else ""
    return f"Lot {view.name} of {view.code}{supplier}: {view.verdict.word.upper()} ({view.tally})"


@click.group()
def lot() -> None:
    """Look at lots, and decide on them."""


@lot.command("list")
@click.option("--standard", "code", metavar="CODE")
@click.option("--unsigned", is_flag=True, help="Only the reviewers' queue.")
@click.option("--most", type=click.IntRange(1, 5000), default=50, show_default=True)
@shared.output_format
def list_(code: str | None, unsigned: bool, most: int, form: str) -> None:
    """List the latest lots."""
    db = shared.database()
    page = list_lots(db, get_version(db, code).standard_id if code else None, size=most, unsigned=unsigned)
    rows = (
        (v.name, v.code, v.verdict, v.tally, v.disposition and v.disposition.decision, v.closed, v.supplier, f"#{v.id}")
        for v in page.items
    )
    print_records(
        form, "lots", ["lot", "standard", "verdict", "samples", "disposition", "signed", "supplier", "number"], rows
    )


@lot.command()
@shared.lot
@shared.supplier
@shared.table_or_json
def show(lot: str, code: str | None, supplier: str | None, form: str) -> None:
    """Show a lot's samples with their numbers, and what was decided."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    samples = (sample for listed in view.submissions for sample in all_samples(db, get_submission(db, listed.id)))
    if form == "json":
        return print_json(lot_document(view), "samples", map(sample_document, samples))
    click.echo(_heading(view))
    for rejected in view.rejected:
        click.echo(f"Not recorded: {rejected.file_name}. {rejected.reason}")
    if made := view.disposition:
        click.echo(f"{made.decision.word} by {made.created_by}. {made.reason}")
    for signature in view.signatures:
        click.echo(f"{signature.meaning} by {signature.full_name}, {signature.created_at:%F %R} UTC")
    rows = (
        [str(s.id), s.name, s.result.verdict.word, f"VOID: {s.void.reason}" if s.void else s.words] for s in samples
    )
    return print_table(["Number", "Sample", "Verdict", "Why"], rows)


@lot.command()
@_sample
@shared.reason
def void(sample: int, reason: str) -> None:
    """Stop the sample with this number from counting for its lot. It stays in view."""
    service.void(shared.database(), system_user(), sample, reason)
    click.echo(f"Sample {sample} is void.")


@lot.command()
@_sample
@shared.files
@shared.reason
@shared.instrument
@shared.reading
@shared.output_format
def remeasure(
    sample: int, files: tuple[Path, ...], reason: str, instrument: str | None, options: ReadOptions, form: str
) -> None:
    """Record a new reading in the sample's lot, and void the old one."""
    db, uploads = shared.database(), [Upload(path.name, load_bytes(path)) for path in files]
    report_receipts(db, service.remeasure(db, system_user(), sample, reason, uploads, options, instrument), form)


@lot.command()
@click.argument("lot")
@click.argument("decision", type=shared.choice(*Decision))
@click.option("--standard", "code", metavar="CODE")
@shared.supplier
@click.option("--reason", default="", help="Needed, except to accept a lot that passed.")
def decide(lot: str, decision: str, code: str | None, supplier: str | None, reason: str) -> None:
    """Record a person's disposition of a lot. The computed verdict stays as it is."""
    db = shared.database()
    service.decide(db, system_user(), find_lot(db, lot, code, supplier).id, decision, reason)
    click.echo(f"Lot {lot}: {Decision(decision).word.lower()}.")


@lot.command()
@shared.lot
@shared.supplier
@click.option("--as", "login", required=True, help="The signer's account. Its password is asked for.")
@click.option("--meaning", type=shared.choice(*service.MEANINGS), default=service.MEANINGS[0], show_default=True)
def sign(lot: str, code: str | None, supplier: str | None, login: str, meaning: str) -> None:
    """Sign a lot's results and disposition, which closes it."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    note(_heading(view))
    service.sign(db, "command", login, shared.password(f"Password of {login}"), view.id, meaning, view.state)
    click.echo(f"Lot {view.name} is signed.")
