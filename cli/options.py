"""Arguments and flags that several commands share."""

import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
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
from huegate.core.readings.setup import parse_length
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
    click.option("--column", "columns", multiple=True, metavar="ROLE=HEADING", help="Such as name=Roll or L=Light."),
    click.option(
        "--ignore", multiple=True, metavar="PART", help="Set aside a column, line or fact that a doubt names."
    ),
    click.option("--layout", metavar="NAME|FILE.toml", help="A layout to read by, in place of one found by headings."),
)


def _columns(pairs: tuple[str, ...]) -> dict[str, str]:
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise InputError(f'--column takes ROLE=HEADING, such as name=Roll; not "{wrong[0]}".')
    return dict(pair.split("=", 1) for pair in pairs)


def reading(command: Command) -> Command:
    """Add the flags for reading a file. The command gets them as one `options`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> Any:
        chosen = {name: given.pop(name) for name in ReadOptions.__dataclass_fields__ if name in given}
        chosen["quantity"] = chosen["quantity"] and Kind(chosen["quantity"])
        chosen["scale"] = chosen["scale"] and Scale(chosen["scale"])
        chosen["columns"] = _columns(chosen["columns"])
        if chosen["working_standard"] is not None:
            name, _, assigned = chosen["working_standard"].rpartition("=")
            chosen["working_standard"] = name.strip(), as_numbers(assigned, "--working-standard NAME=A,G,B", 3)
        if chosen["path_length"] is not None:
            with located("--path-length"):
                chosen["path_length"] = parse_length(chosen["path_length"])
        if (chosen["layout"] or "").lower().endswith(".toml"):
            from huegate.core.formats.layouts.layout_file import load_layout

            chosen["layout"] = load_layout(PATH.convert(chosen["layout"], None, None))
        return command(options=ReadOptions(**chosen), **given)

    for option in reversed(_READING):
        option(with_options)
    return with_options


def destination(command: Command) -> Command:
    """Add the flags that say where samples go. The command gets them as one `to`."""

    @click.option("--standard", "code", metavar="CODE", help="Needed unless the file names its standards.")
    @click.option("--lot", help="Needed unless the file names its lots. A new name starts a new lot.")
    @click.option("--supplier", help="Who made a new lot.")
    @click.option("--customer", help="Whom the lot is for.")
    @click.option("--order", help="The order that the lot belongs to.")
    @click.option("--adjusted", metavar="TEXT", help="The material was changed like this: begin a new round.")
    @click.option(
        "--added", multiple=True, metavar="NAME=AMOUNT", help="This was added: begin a new round. Repeatable."
    )
    @click.option("--size", metavar="AMOUNT", help='Of the batch, such as "1000 kg".')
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
    click.option("--standard", "code", metavar="CODE", help="Needed if several standards have a lot of this name.")(
        command
    )
    return click.argument("lot")(command)


def standard_source(command: Command) -> Command:
    click.option("--standard", "code", metavar="CODE", help="A standard in the database.")(command)
    return click.option("--spec", type=PATH, help="A specification file.")(command)


def specification_file(path: Path) -> "Specification":
    """The database is opened only if the file names something that the lab has stored."""
    from huegate.core.tolerance.files.spec_file import load_specification

    def complete(document: Mapping[str, object]) -> object:
        if not any(
            entry(document, link) and not entry(document, part)
            for link, part in (("based_on", "reference"), ("tolerance_set", "criteria"))
        ):
            return document
        from huegate.specs.standards.links import completed

        return completed(database(), document)

    return load_specification(path, find_definition, complete)


def signed_in(login: str | None, purpose: str) -> Actor:
    """The account that gives its password; without a login, the operating-system user."""
    if login is None:
        return system_user()
    from huegate.specs.people.sign_in import authenticate

    return authenticate(database(), "command", login, password(f"Password of {login}"), purpose).actor("command")


def password(prompt: str, *, twice: bool = False) -> str:
    """Asked for on a terminal, and otherwise read from standard input. Never a flag, which others could see."""
    if sys.stdin.isatty():
        return str(click.prompt(prompt, hide_input=True, confirmation_prompt=twice, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def specification(spec: Path | None, code: str | None) -> "Specification":
    """The specification that exactly one of --spec and --standard names."""
    if spec and not code:
        return specification_file(spec)
    if code and not spec:
        from huegate.specs.standards.queries import get_judging_version

        return get_judging_version(database(), code).specification
    raise click.UsageError("Give either --spec FILE or --standard CODE.")


def database() -> "Database":
    """The lab's database, closed when the command ends."""
    from huegate.specs.storage.database import Database

    db = Database()
    click.get_current_context().call_on_close(db.close)
    return db


def find_definition(name: str) -> Definition | None:
    """One of the lab's definitions. Asking makes no database where there is none."""
    from huegate.specs.storage.location import database_exists

    if not database_exists():
        return None
    from huegate.specs.definitions.service import lookup

    return lookup(database())(name)


def saved_layouts() -> Sequence[Answers]:
    """Asking makes no database where there is none."""
    from huegate.specs.layouts.probe import may_have_layouts

    if not may_have_layouts():
        return ()
    from huegate.specs.layouts.service import list_layouts

    return list_layouts(database())


def with_layouts(options: ReadOptions) -> ReadOptions:
    """For the commands that read a file themselves, and so must work while the lab cannot be opened."""
    try:
        return replace(options, saved=saved_layouts())
    except StorageError as error:
        click.echo(f"Warning: no saved layout was looked for, since {error}", err=True)
        return options


def conditions(illuminant: str | None, observer: str | None, usual: Conditions) -> Conditions:
    degrees = parse_observer(observer or usual.observer)
    return (
        Scope(usual, find=find_definition).light(illuminant, degrees)
        if illuminant
        else replace(usual, observer=degrees)
    )
