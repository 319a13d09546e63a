"""`huegate instrument …` and `huegate settings`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.instruments import profiles, tiles
from huegate.cli.output import print_records
from huegate.core.errors import InputError
from huegate.core.formats.read import load_bytes
from huegate.specs.actor import system_user
from huegate.specs.instruments.register import find_instrument, list_instruments, parse_instrument, save_instrument
from huegate.specs.lab.settings import change_settings, get_settings
from huegate.specs.lab.zone import today_in_lab


@click.group(commands=[*tiles.COMMANDS, *profiles.COMMANDS])
def instrument() -> None:
    """Keep the register of instruments, with their tile checks and profiles."""


@instrument.command("set")
@click.argument("serial")
@click.option("--name")
@click.option("--calibrated", metavar="DATE")
@click.option("--due", metavar="DATE")
@click.option("--uncertainty", help='Expanded: "0.15" for ΔE and its parts, or "0.15; lovibond_35y_red=0.1".')
@click.option("--in-service/--out-of-service", default=None)
def set_(
    serial: str,
    name: str | None,
    calibrated: str | None,
    due: str | None,
    uncertainty: str | None,
    in_service: bool | None,
) -> None:
    """Register an instrument, or change what is given of one."""
    db = shared.database()
    old = find_instrument(list_instruments(db), serial)
    needed = {"--name": name, "--calibrated": calibrated, "--due": due}
    if not old and (lacking := [flag for flag, given in needed.items() if given is None]):
        raise InputError(f"{serial} is a new instrument, and needs {', '.join(lacking)}.")
    before = (old.name, str(old.calibrated_on), str(old.due_on), old.uncertainty_text) if old else ("",) * 4
    name, calibrated, due, uncertainty = (
        was if new is None else new for new, was in zip((name, calibrated, due, uncertainty), before, strict=True)
    )
    serving = (old is None or old.in_service) if in_service is None else in_service
    save_instrument(
        db, system_user(), parse_instrument(old.serial if old else serial, name, calibrated, due, uncertainty, serving)
    )


@instrument.command("list")
@shared.output_format
def list_(form: str) -> None:
    """List the instruments, the one next due first."""
    db = shared.database()
    today = today_in_lab(db)
    rows = (
        (i.serial, i.name, str(i.calibrated_on), str(i.due_on), i.uncertainty_text, i.problem(today))
        for i in list_instruments(db)
    )
    print_records(form, "instruments", ["serial", "name", "calibrated_on", "due_on", "uncertainty", "problem"], rows)


@click.command()
@click.argument("pairs", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--logo", type=shared.PATH, help="A PNG or JPEG for certificates.")
@shared.output_format
def settings(pairs: tuple[str, ...], logo: Path | None, form: str) -> None:
    """Show the lab's settings, or change some."""
    db = shared.database()
    if not all("=" in pair for pair in pairs):
        raise click.UsageError('Give each setting as NAME=VALUE, such as lab_name="Color lab".')
    if pairs or logo:
        change_settings(
            db, system_user(), dict(pair.split("=", 1) for pair in pairs), load_bytes(logo) if logo else None
        )
    print_records(form, "settings", ["name", "value"], vars(get_settings(db)).items())
