"""Arguments and flags that several commands share."""

import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from huegate.cli.paths import FilePath, every_match
from huegate.core.color.conditions import Conditions, parse_observer
from huegate.core.definitions.definition import Definition
from huegate.core.errors import InputError, located
from huegate.core.fields import as_numbers, entry
from huegate.core.formats.layouts.answers import Answers
from huegate.core.formats.options import ReadOptions, Scale
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.batch import QUANTITIES, Kind
from huegate.core.readings.lot_fields import FILTER_FIELDS, LOT_FIELDS
from huegate.core.readings.path_lengths import parse_length
from huegate.specs.actor import Actor, system_user
from huegate.specs.errors import StorageError

if TYPE_CHECKING:
    from huegate.core.tolerance.specification import Specification
    from huegate.specs.storage.database import Database

Command = Callable[..., Any]
PATH = FilePath()

files = click.argument("files", nargs=-1, required=True, type=PATH, callback=every_match)


def choice(*choices: str) -> click.Choice[str]:
    return click.Choice([str(item) for item in choices], case_sensitive=False)


output_format = click.option(
    "--format", "form", type=choice("table", "json", "csv"), default="table", show_default=True
)

DAY = click.DateTime(["%Y-%m-%d"])
table_or_json = click.option("--format", "form", type=choice("table", "json"), default="table", show_default=True)
instrument = click.option("--instrument", metavar="SERIAL", help="A registered instrument, if the file names none.")
language = click.option(
    "--language", default="", metavar="CODE", help="That of the PDF, such as de. By default, the lab's."
)
reason = click.option("--reason", required=True, help="It goes on record.")

_READING = (
    click.option("--quantity", type=choice(*QUANTITIES), help="What the spectra are, if the file does not say."),
    click.option("--scale", type=choice(*Scale), help="Whether values run to 100 or to 1."),
    click.option("--path-length", metavar="MM", help='The cell a liquid was read in: 10, "1 in", "5.25 in".'),
    click.option("--skip-bad-rows", is_flag=True, help="Go on without the rows that cannot be read."),
    click.option("--average", is_flag=True, help="Average the readings that share a name."),
    click.option("--working-standard", metavar="NAME=A,G,B", help="Correct A, G, B by this reading's assigned values."),
    click.option("--bandpass", is_flag=True, help="Correct the bandpass, if the instrument has not."),
    click.option("--sheet", help="Which sheet of a workbook, if several hold readings."),
    click.option("--encoding", help="The code page of a file that is not Unicode, such as cp1250."),
    click.option("--date-order", type=choice("dmy", "mdy"), help="How to read a date such as 03/04/2026."),
    click.option(
        "--column", "columns", multiple=True, metavar="ROLE=HEADING", help="Such as name=Roll, L=Light or L=2."
    ),
    click.option(
        "--ignore", multiple=True, metavar="PART", help="Set aside a column, line or fact that a doubt names."
    ),
    click.option("--layout", metavar="NAME|FILE.toml", help="A layout to read by, in place of one found by headings."),
)


def day_of(given: datetime | None) -> date | None:
    """Return the day that a flag of the type `DAY` gives."""
    return given.date() if given else None


def _columns(pairs: tuple[str, ...]) -> dict[str, str]:
    """Return the heading that --column gives for each role."""
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f'--column takes ROLE=HEADING, such as name=Roll; not "{pair}".')
    return dict(pair.split("=", 1) for pair in pairs)


def _read_options(flags: Mapping[str, Any]) -> ReadOptions:
    """Return the options that the flags for reading state."""
    options = dict(flags)
    if flags["quantity"]:
        options["quantity"] = Kind(flags["quantity"])
    if flags["scale"]:
        options["scale"] = Scale(flags["scale"])
    options["columns"] = _columns(flags["columns"])
    if flags["working_standard"] is not None:
        name, _, assigned = flags["working_standard"].rpartition("=")
        options["working_standard"] = name.strip(), as_numbers(assigned, "--working-standard NAME=A,G,B", 3)
    if flags["path_length"] is not None:
        with located("--path-length"):
            options["path_length"] = parse_length(flags["path_length"])
    if flags["layout"] and flags["layout"].lower().endswith(".toml"):
        from huegate.core.formats.layouts.layout_file import load_layout

        options["layout"] = load_layout(PATH.convert(flags["layout"], None, None))
    return ReadOptions(**options)


def reading(command: Command) -> Command:
    """Add the flags for reading a file. The command gets them as one `options`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> Any:
        flags = {name: given.pop(name) for name in ReadOptions.__dataclass_fields__ if name in given}
        return command(options=_read_options(flags), **given)

    for option in reversed(_READING):
        option(with_options)
    return with_options


def _lot_fields(command: Command) -> Command:
    """Add a flag for each field of a lot."""
    for field in reversed(LOT_FIELDS):
        click.option(field.flag, metavar="AMOUNT" if field.parser else None, help=field.hint)(command)
    return command


def lot_filters(command: Command) -> Command:
    """Add a flag for each field by which a list of lots can be filtered."""
    for field in reversed(FILTER_FIELDS):
        click.option(field.flag, default="")(command)
    return command


def destination(command: Command) -> Command:
    """Add the flags that say where samples go. The command gets them as one `to`."""

    @click.option("--standard", "code", metavar="CODE", help="Needed unless the file names its standards.")
    @click.option("--lot", help="Needed unless the file names its lots. A new name starts a new lot.")
    @click.option("--supplier", help="Who made a new lot.")
    @_lot_fields
    @click.option("--adjusted", metavar="TEXT", help="The material was changed like this: begin a new round.")
    @click.option(
        "--added", multiple=True, metavar="NAME=AMOUNT", help="This was added: begin a new round. Repeatable."
    )
    @click.option("--candidates", is_flag=True, help="The samples are alternatives, such as lab dips.")
    @instrument
    @functools.wraps(command)
    def with_destination(
        code: str | None, lot: str | None, supplier: str | None, instrument: str | None, **given: Any
    ) -> Any:
        from huegate.specs.lots.facts import FACT_KEYS, given_facts
        from huegate.specs.lots.intake.split_by_lot import Destination

        facts = given_facts(**{key: given.pop(key) for key in FACT_KEYS})
        return command(
            to=Destination(standard=code, lot=lot, supplier=supplier, instrument=instrument, facts=facts), **given
        )

    return with_destination


supplier = click.option("--supplier", help="Needed if several suppliers have a lot of this name.")


def lot(command: Command) -> Command:
    """Add the argument that names a lot, and the flag that names its standard."""
    standard = click.option(
        "--standard", "code", metavar="CODE", help="Needed if several standards have a lot of this name."
    )
    return click.argument("lot")(standard(command))


def taking(command: Command) -> Command:
    """Add the flags for taking readings over an instrument's connection."""
    flags = (
        click.option("--name", "names", multiple=True, help="The sample's name: one for all, or one for each reading."),
        click.option("--button", is_flag=True, help="Wait for the instrument's own button."),
        click.option(
            "--wait",
            type=click.FloatRange(0, 600),
            default=30,
            show_default=True,
            metavar="SECONDS",
            help="How long to wait for that button, or for an instrument's text.",
        ),
    )
    for add_flag in reversed(flags):
        command = add_flag(command)
    return command


def standard_source(command: Command) -> Command:
    """Add the two flags that name a specification: --spec and --standard."""
    in_file = click.option("--spec", type=PATH, help="A specification file.")
    in_database = click.option("--standard", "code", metavar="CODE", help="A standard in the database.")
    return in_file(in_database(command))


def _with_stored_parts(document: Mapping[str, object]) -> object:
    """Return a specification's document with the reference and criteria that it takes from the lab's database."""
    from huegate.core.tolerance.files.reference_tables import has_reference

    lacks_reference = entry(document, "based_on") and not has_reference(document)
    lacks_criteria = entry(document, "tolerance_set") and not entry(document, "criteria")
    if not (lacks_reference or lacks_criteria):
        return document
    from huegate.specs.standards.links import completed

    return completed(database(), document)


def specification_file(path: Path) -> "Specification":
    """Load a specification. The database is opened only if the file names something that the lab has stored."""
    from huegate.core.tolerance.files.spec_file import load_specification

    return load_specification(path, find_definition, _with_stored_parts)


def signed_in(login: str | None, purpose: str) -> Actor:
    """Return the account, once it has given its password. Without a login, return the operating system's user."""
    if login is None:
        return system_user()
    from huegate.specs.people.sign_in import authenticate

    return authenticate(database(), "command", login, password(f"Password of {login}"), purpose).actor("command")


def password(prompt: str, *, twice: bool = False) -> str:
    """Ask for a password on a terminal, or else read it from standard input. Others could see a flag's value."""
    if sys.stdin.isatty():
        return str(click.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def specification(spec: Path | None, code: str | None) -> "Specification":
    """Return the specification that exactly one of --spec and --standard names."""
    if spec and not code:
        return specification_file(spec)
    if code and not spec:
        from huegate.specs.standards.queries import get_judging_version

        return get_judging_version(database(), code).specification
    raise click.UsageError("Give either --spec FILE or --standard CODE.")


def database() -> "Database":
    """Open the lab's database. It is closed when the command ends."""
    from huegate.specs.storage.database import Database

    db = Database()
    # A command's own context closes as soon as it exits, which may be while a transaction holds a connection.
    click.get_current_context().find_root().call_on_close(db.close)
    return db


def find_definition(name: str) -> Definition | None:
    """Return one of the lab's definitions, or None. This does not create a database."""
    from huegate.specs.storage.location import database_exists

    if not database_exists():
        return None
    from huegate.specs.definitions.service import lookup

    return lookup(database())(name)


def saved_layouts() -> Sequence[Answers]:
    """Return the lab's layouts. This does not create a database."""
    from huegate.specs.layouts.probe import probe

    if not probe().may_have_layouts:
        return ()
    from huegate.specs.layouts.service import list_layouts

    return list_layouts(database())


def with_layouts(options: ReadOptions) -> ReadOptions:
    """Return the options with the lab's saved layouts and usual date order. This does not create a database.

    A command that stores nothing must work while the database cannot be opened, so that is only a warning.
    """
    from huegate.specs.layouts.probe import probe

    probed = probe()
    if not probed.may_have_layouts:
        return replace(options, saved=(), usual_date_order=probed.date_order)
    from huegate.specs.layouts.service import as_the_lab_reads

    try:
        return as_the_lab_reads(database(), options)
    except StorageError as error:
        click.echo(f"Warning: no saved layout was looked for, since {error}", err=True)
        return options


def conditions(illuminant: str | None, observer: str | None, usual: Conditions) -> Conditions:
    """Return the conditions that --illuminant and --observer give. What they leave out is taken from `usual`."""
    degrees = parse_observer(observer or usual.observer)
    if not illuminant:
        return replace(usual, observer=degrees)
    return Scope(usual, find=find_definition).light(illuminant, degrees)
