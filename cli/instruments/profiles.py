"""`huegate instrument compare`, `profile`, `profiles`, `approve` and `retire`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.instruments.tiles import file_argument, number_cell, optional_reason, serial_argument, tile_file
from huegate.cli.output import note, print_json, print_records, print_table
from huegate.core.formats.options import ReadOptions
from huegate.core.statistics import agreement
from huegate.core.tolerance.rounding import shown
from huegate.specs.actor import system_user
from huegate.specs.instruments.profiles import Refused, approve_profile, list_profiles, retire_profiles, save_profile

_master = click.option("--master", required=True, type=shared.PATH, help="The same tiles, as the master read them.")


def _print(comparison: agreement.Agreement) -> None:
    note(*comparison.notes)
    rows = (
        [
            tile.tile,
            *(shown(part, 2, signed=True) for part in tile.shift),
            number_cell(tile.before, 2),
            number_cell(tile.after, 2),
        ]
        for tile in comparison.tiles
    )
    print_table(["tile", "dL", "da", "db", "dE", "corrected"], rows, right=range(1, 6))
    click.echo(comparison.summary)
    if comparison.trials:
        click.echo("The mean difference with each model, on tiles left out of its fit:")
    for model, mean in comparison.trials.items():
        click.echo(f"  {model}: {'needs more, or more varied, tiles' if mean is None else shown(mean, 2)}")


@click.command()
@file_argument
@_master
@shared.reading
@shared.table_or_json
def compare(file: Path, master: Path, options: ReadOptions, form: str) -> None:
    """Show how far two instruments differ on the same tiles, and store nothing."""
    comparison = agreement.compare(tile_file(file, options).readings, tile_file(master, options).readings)
    if form == "json":
        print_json(comparison.figures())
        return
    _print(comparison)
    if comparison.refusal:
        click.echo(f"No profile could be made: {comparison.refusal}.")


@click.command()
@serial_argument
@file_argument
@_master
@click.option("--draft", is_flag=True, help="Store it without approving it.")
@optional_reason
@shared.reading
@shared.table_or_json
def profile(serial: str, file: Path, master: Path, draft: bool, reason: str, options: ReadOptions, form: str) -> None:
    """Fit a correction that makes the instrument's later readings agree with a master's."""
    files = tile_file(file, options), tile_file(master, options)
    try:
        saved = save_profile(shared.database(), system_user(), serial, *files, reason, draft=draft)
    except Refused as refusal:
        if form != "json":
            _print(refusal.agreement)
        raise
    if form == "json":
        print_json(saved.document())
    else:
        _print(saved.agreement)
        click.echo(saved.sentence)


@click.command()
@serial_argument
@shared.output_format
def profiles(serial: str, form: str) -> None:
    """List the versions of an instrument's profile, newest first."""
    keys = ["version", "status", "master", "scope", "model", "before", "after", "created_by", "approved_by", "faulty"]
    documents = (version.document() for version in list_profiles(shared.database(), serial))
    print_records(form, "profiles", keys, ([document[key] for key in keys] for document in documents))


@click.command()
@serial_argument
@click.option("--version", "number", type=int, help="Refuse unless this is the newest version.")
@click.option("--as", "login", help="Approve from this account, as a second person must.")
def approve(serial: str, number: int | None, login: str | None) -> None:
    """Approve the draft of an instrument's profile, so that it corrects readings."""
    approved = approve_profile(shared.database(), shared.signed_in(login, "approve a profile"), serial, number)
    click.echo(approved.sentence)


@click.command()
@serial_argument
@shared.reason
@click.option("--faulty", is_flag=True, help="Its corrections were wrong: hold the released lots too.")
@click.option("--version", type=int, metavar="N", help="With --faulty: only this version. The others stay as they are.")
def retire(serial: str, reason: str, faulty: bool, version: int | None) -> None:
    """Retire an instrument's profile: its later readings are judged as measured.

    The lots that it corrected are held until a reviewer accepts them. Released lots are held only with --faulty,
    which can also be given for a profile that is retired already.
    """
    db = shared.database()
    retired = retire_profiles(db, system_user(), serial, reason, faulty=faulty, version=version)
    click.echo(retired.sentence)
    if faulty and version is None:  # Each setup has its own version.
        for earlier in list_profiles(db, serial)[1:]:
            if earlier.fault:
                click.echo(earlier.sentence)


COMMANDS = (compare, profile, profiles, approve, retire)
