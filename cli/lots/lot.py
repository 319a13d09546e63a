"""`huegate lot …`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from huegate.cli import notes
from huegate.cli import options as shared
from huegate.cli.lots import links, release, shipments
from huegate.cli.lots.printing import disposition_lines, exception_lines, heading, round_lines
from huegate.cli.lots.submit import report_receipts
from huegate.cli.output import note, print_json, print_records, print_table, write_file
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import load_bytes
from huegate.core.readings.amounts import parse_amount
from huegate.core.readings.lot_fields import FILTER_FIELDS, SIZE
from huegate.core.tolerance.reporting.table import labelled_values
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import system_user
from huegate.specs.advice.service import advice_document, advice_for, basis_text
from huegate.specs.certificates.drafts import warnings_before_issue
from huegate.specs.certificates.language import printing_in
from huegate.specs.decisions import dispositions, moves, signing, voids
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.exports import LOT_COLUMNS, export_lot_list, lot_rows
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.record.decisions import Decision
from huegate.specs.lots.record.submissions import RecordedReading
from huegate.specs.lots.runs.places import Along
from huegate.specs.lots.runs.run import run_of
from huegate.specs.lots.runs.words import findings, run_document
from huegate.specs.lots.views.documents import lot_document, sample_document
from huegate.specs.lots.views.listing import DISPOSITIONS, LotFilter, list_lots
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import find_lot, get_lot, get_submission
from huegate.specs.lots.views.samples import SampleView, all_samples, get_sample
from huegate.specs.lots.watch.folder_health import unread_warnings
from huegate.specs.standards.queries import get_version
from huegate.specs.storage.database import Database

_sample = click.argument("sample", type=click.IntRange(1, 10**17))


def _print_cleared(view: LotView) -> None:
    note(*(f"Cleared for lot {view.name}: {hold.message}" for hold in view.holds))


@click.group(commands=[*release.COMMANDS, *shipments.COMMANDS, *links.COMMANDS, *notes.OF_LOTS])
def lot() -> None:
    """Look at lots, and decide on them."""


@lot.command("list")
@click.option("--standard", "code", metavar="CODE")
@click.option("--unsigned", is_flag=True, help="Only the reviewers' queue.")
@click.option("--held", is_flag=True, help="Only lots that are held, whether they are released or not.")
@click.option("--from", "first", type=shared.DAY, help="Lots with a reading recorded on this day or later.")
@click.option("--to", "last", type=shared.DAY)
@click.option("--verdict", type=shared.choice(*Verdict))
@click.option("--disposition", type=shared.choice(*DISPOSITIONS))
@shared.lot_filters
@click.option("--supplier", default="")
@click.option("--shipment", default="", metavar="TEXT", help="Part of a shipment's customer, order or vehicle.")
@click.option("--most", type=click.IntRange(1, 5000), default=50, show_default=True)
@click.option("-o", "--output", type=shared.PATH, help="Write all that fit to a .csv or .xlsx file.")
@shared.output_format
def list_(code: str | None, most: int, output: Path | None, form: str, **given: Any) -> None:
    """List the latest lots."""
    db = shared.database()
    only = LotFilter(
        standard_id=get_version(db, code).standard_id if code else None,
        unsigned=given["unsigned"],
        held=given["held"],
        first=shared.day_of(given["first"]),
        last=shared.day_of(given["last"]),
        verdict=Verdict(given["verdict"]) if given["verdict"] else None,
        disposition=given["disposition"] or "",
        fields={field.key: given[field.key] for field in FILTER_FIELDS},
        supplier=given["supplier"],
        shipment=given["shipment"],
    )
    if output:
        return write_file(output, export_lot_list(db, only, "xlsx" if output.suffix.lower() == ".xlsx" else "csv"))
    return print_records(form, "lots", LOT_COLUMNS, lot_rows(db, list_lots(db, only, size=most).items))


def _every_sample(db: Database, view: LotView) -> Iterator[SampleView]:
    for summary in view.every_submission:
        yield from all_samples(db, get_submission(db, summary.id))


def _print_record(view: LotView) -> None:
    lines = [heading(view)]
    lines += [f"{field.label}: {text}" for field, text in view.facts.stated]
    lines += [*round_lines(view), *exception_lines(view)]
    lines += [f"Not recorded: {rejected.file_name}. {rejected.reason}" for rejected in view.rejected]
    lines += disposition_lines(view)
    for signature in view.signatures:
        lines.append(f"{signature.meaning} by {signature.full_name}, {signature.created_at:%F %R} UTC")
    click.echo("\n".join(lines))


def _part_line(part: RecordedReading) -> str:
    """Return what one reading of a joined sample gives, who recorded it, and when."""
    values = [f"{label} {text}" for label, text in labelled_values(part.result)]
    if not values and part.result.lab:  # The color gives its values only to a formula.
        values = [f"{axis} {value:z.2f}" for axis, value in zip(("L*", "a*", "b*"), part.result.lab, strict=True)]
        if view := part.spec.view_of(part.result.reading):
            values[-1] += f" at {view}"
    when = part.measured_at or f"{part.recorded_at:%F %R} UTC"
    return f"{', '.join(values) or part.result.reading.summary} ({part.recorded_by}, {when})"


def _print_samples(samples: Iterable[SampleView], *, with_rounds: bool) -> None:
    def rows() -> Iterator[list[str]]:
        for sample in samples:
            in_round = [str(sample.round)] if with_rounds else []
            why = f"VOID: {sample.void.reason}" if sample.void else sample.words
            if sample.sender:
                why = f"{why} (Sent by the supplier {sample.sender}.)"
            yield [str(sample.id), *in_round, sample.name, sample.result.verdict.word, why]
            for part in sample.parts:
                yield [str(part.id), *in_round, "  reading", "", _part_line(part)]

    numbers = ["Number", "Round"] if with_rounds else ["Number"]
    print_table([*numbers, "Sample", "Verdict", "Why"], rows())


@lot.command()
@shared.lot
@shared.supplier
@click.option("--along", type=shared.choice(*Along), help="How to tell the stretches of a run that are out.")
@shared.table_or_json
def show(lot: str, code: str | None, supplier: str | None, along: str | None, form: str) -> None:
    """Show a lot's samples with their numbers, and what was decided."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    samples, run = _every_sample(db, view), run_of(db, view.final, Along(along) if along else None)
    if form == "json":
        print_json(lot_document(view) | {"run": run_document(run)}, "samples", map(sample_document, samples))
    else:
        _print_record(view)
        shipments.print_shipments(db, view)
        for _, words in findings(run) if run else ():
            click.echo(words)
        _print_samples(samples, with_rounds=len(view.rounds) > 1)


@lot.command()
@_sample
@shared.reason
@click.option("--whole", is_flag=True, help="Void every reading of a sample that has several.")
def void(sample: int, reason: str, whole: bool) -> None:
    """Stop the sample or the reading with this number from counting for its lot. It stays in view."""
    db = shared.database()
    reading_count = len(get_sample(db, sample)[1].parts)
    if whole:
        numbers = voids.void_whole(db, system_user(), sample, reason)
    else:
        voids.void(db, system_user(), sample, reason)
        numbers = [sample]
    if len(numbers) > 1:
        click.echo(f"Sample {sample} is void, with its readings {', '.join(map(str, numbers))}.")
    elif reading_count > 1:
        click.echo(f"Reading {sample} is void. The other readings of its sample still count.")
    else:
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
    report_receipts(db, voids.remeasure(db, system_user(), sample, reason, uploads, options, instrument), form)


@lot.command()
@click.argument("lot")
@click.argument("decision", type=shared.choice(*Decision))
@click.option("--standard", "code", metavar="CODE")
@shared.supplier
@click.option("--reason", default="", help="Needed, except to accept a lot that passed and is not held.")
@click.option("--sample", metavar="NAME", help="Of a lot of candidates, the one to approve.")
@click.option("--hold", multiple=True, metavar="NAME", help="With part: a piece to hold back. Repeat it for each.")
def decide(
    lot: str,
    decision: str,
    code: str | None,
    supplier: str | None,
    reason: str,
    sample: str | None,
    hold: tuple[str, ...],
) -> None:
    """Record a person's disposition of a lot. The computed verdict stays as it is.

    An acceptance with a reason clears the lot's holds, also those that arose after its release.
    The reason for a decision on candidates goes to their supplier.
    Where the standard has partial_release, "part" accepts all pieces but those that --hold names.
    """
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    dispositions.decide(db, system_user(), view.id, decision, reason, view.state, sample, hold)
    if decision != Decision.REJECT:
        _print_cleared(view)
    click.echo(f"Lot {lot}: {Decision(decision).word_in_sentence}.")


@lot.command()
@click.argument("names", nargs=-1, required=True, metavar="LOT...")
@click.option("--standard", "code", metavar="CODE")
@shared.supplier
@shared.reason
def accept(names: tuple[str, ...], code: str | None, supplier: str | None, reason: str) -> None:
    """Accept several held lots for one reason, all of them or none."""
    db = shared.database()
    views = [find_lot(db, name, code, supplier) for name in names]
    dispositions.accept_lots(db, system_user(), [SeenLot(view.id, view.state) for view in views], reason)
    for view in views:
        _print_cleared(view)
        decision = Decision.PART if view.division else Decision.ACCEPT
        click.echo(f"Lot {view.name}: {decision.word_in_sentence}.")


@lot.command()
@shared.lot
@shared.supplier
@shared.reason
def withdraw(lot: str, code: str | None, supplier: str | None, reason: str) -> None:
    """End a lot's release for good. It then counts as rejected."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    dispositions.withdraw(db, system_user(), view.id, reason)
    click.echo(f"The release of lot {view.name} is withdrawn.")
    shipments.print_shipments(db, get_lot(db, view.id))


@lot.command()
@shared.lot
@shared.supplier
@click.option("--as", "login", required=True, help="The signer's account. Its password is asked for.")
@click.option("--meaning", type=shared.choice(*signing.MEANINGS), default=signing.MEANINGS[0], show_default=True)
def sign(lot: str, code: str | None, supplier: str | None, login: str, meaning: str) -> None:
    """Sign a lot's results and disposition, which closes it."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    note(heading(view))
    note(*round_lines(view), *exception_lines(view), *warnings_before_issue(db, [view.id], login))
    note(*unread_warnings(db))
    signing.sign(db, "command", login, shared.password(f"Password of {login}"), view.id, meaning, view.state)
    click.echo(f"Lot {view.name} is signed.")


@lot.command()
@shared.lot
@shared.supplier
@click.option("--to-lot", metavar="NAME")
@click.option("--to-standard", metavar="CODE")
@click.option("--to-supplier", metavar="NAME")
@click.option("--submission", type=click.IntRange(1, 10**17), help="Move only the submission with this number.")
@shared.reason
@shared.table_or_json
def move(
    lot: str, code: str | None, supplier: str | None, submission: int | None, reason: str, form: str, **to: Any
) -> None:
    """Put right a wrong lot or standard: the readings are judged again where they belong."""
    db = shared.database()
    there = Destination(standard=to["to_standard"], lot=to["to_lot"], supplier=to["to_supplier"])
    view = find_lot(db, lot, code, supplier)
    receipts = moves.move(db, system_user(), view.id, there, reason, submission_id=submission)
    if form == "table":
        note(*(warning for receipt in receipts for warning in receipt.warnings))
        click.echo(f"Moved from lot {view.name} of {view.code}.")
        click.echo(heading(get_lot(db, receipts[-1].lot_id)))
    else:
        print_json(lot_document(get_lot(db, receipts[-1].lot_id)))


@lot.command()
@shared.lot
@shared.supplier
@click.option("--size", metavar="AMOUNT", help="Of the batch, if the lot has none on record.")
@shared.table_or_json
def advise(lot: str, code: str | None, supplier: str | None, size: str | None, form: str) -> None:
    """Estimate what to add to a failed lot, from the rounds of its standard, or of others with its colorants."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    advice = advice_for(db, view, None if size is None else parse_amount(size, SIZE.noun))
    if form == "json":
        return print_json(advice_document(advice))
    for addition in advice.additions:
        click.echo(f"Add {addition}")
    for outcome in advice.expected:
        click.echo(f"Expected {outcome.criterion.measure.label}: {outcome.shown} ({outcome.criterion.limit_text})")
    if advice.expected_lab:
        click.echo("Expected color: L* {:.2f}, a* {:.2f}, b* {:.2f}".format(*advice.expected_lab))
    return click.echo("\n".join(filter(None, [advice.reason, basis_text(advice), *advice.notes])))


@lot.command()
@shared.lot
@shared.supplier
@click.option("-o", "--output", type=shared.PATH, required=True)
@shared.language
def record(lot: str, code: str | None, supplier: str | None, output: Path, language: str) -> None:
    """Write everything about a lot as one PDF, for an auditor."""
    from huegate.specs.papers.lot_record import lot_record

    db = shared.database()
    with printing_in(db, language):
        write_file(output, lot_record(db, find_lot(db, lot, code, supplier).id))


@lot.command()
@shared.lot
@shared.supplier
@click.option("-o", "--output", type=shared.PATH, required=True)
@shared.language
def comments(lot: str, code: str | None, supplier: str | None, output: Path, language: str) -> None:
    """Write the comments on a lot's candidates as a one-page PDF, for their supplier."""
    from huegate.specs.papers.comments import comments_on

    db = shared.database()
    with printing_in(db, language):
        write_file(output, comments_on(db, find_lot(db, lot, code, supplier).id))
