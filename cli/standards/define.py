"""`huegate define …` and `huegate lovibond`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import note, print_json, print_records, write_file
from huegate.core.definitions.build import BUILDERS, build_definition, definition_of
from huegate.core.errors import unknown
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import load_bytes
from huegate.core.metrics.stack import stack_color
from huegate.core.tolerance.files.spec_file import toml_text
from huegate.specs.actor import system_user
from huegate.specs.definitions.service import list_definitions, save_definition
from huegate.specs.insight.lovibond_pairs import recorded_pairs

_HELP = {
    "glasses": 'A Lovibond set from spectra of its glasses, named like "10R", "35Y" and "5B"; and "blank" if read.',
    "tintometer": 'A Lovibond set fitted to samples named by their Tintometer readings, like "2.5R 35Y".',
    "series": "A scale from readings of its standards, each named by its grade.",
    "pt-co": "A Pt-Co line from readings of the lab's solutions, each named by its number.",
    "lamp": "An illuminant from a lamp's emission spectrum.",
}


@click.group()
def define() -> None:
    """Store the lab's own glass sets, scales and lamps. A name that exists gets a new version."""


def _add_builder(method: str) -> None:
    @define.command(method, help=_HELP[method])
    @click.argument("name")
    @click.argument("file", type=shared.PATH)
    @shared.reading
    def build(name: str, file: Path, options: ReadOptions) -> None:
        definition = build_definition(method, name, load_bytes(file), file.name, shared.with_layouts(options))
        saved = save_definition(shared.database(), system_user(), definition)
        click.echo(f"Stored {saved}. {saved.method}")


for _method in BUILDERS:
    _add_builder(_method)


@define.command()
@click.argument("name")
def pairs(name: str) -> None:
    """A Lovibond set fitted to the recorded samples that have both a Tintometer reading and a spectrum."""
    db = shared.database()
    saved = save_definition(db, system_user(), definition_of("tintometer", name, recorded_pairs(db)))
    click.echo(f"Stored {saved}. {saved.method}")


@define.command("list")
@shared.output_format
def list_(form: str) -> None:
    """List what the lab has defined."""
    definitions = list_definitions(shared.database())
    rows = ((definition.name, definition.kind, definition.version, definition.method) for definition in definitions)
    print_records(form, "definitions", ["name", "kind", "version", "method"], rows)


@define.command()
@click.argument("name")
@click.option("-o", "--output", type=shared.PATH)
def export(name: str, output: Path | None) -> None:
    """Write a definition as a table to add to a specification file."""
    definition = shared.find_definition(name)
    if definition is None:
        raise unknown("definition", name, [known.name for known in list_definitions(shared.database())])
    write_file(output, toml_text({"definitions": {definition.name: definition.document()}}).encode())


@click.command()
@click.option("--red", default=0.0)
@click.option("--yellow", default=0.0)
@click.option("--blue", default=0.0)
@click.option("--neutral", default=0.0)
@click.option("--glasses", metavar="NAME", help="The lab's own glass set.")
@shared.output_format
def lovibond(red: float, yellow: float, blue: float, neutral: float, glasses: str | None, form: str) -> None:
    """The color of a stack of Lovibond glasses, under C/2°."""
    stack = stack_color([red, yellow, blue, neutral], glasses, shared.find_definition)
    source = f"{stack.glasses}: an estimate" if stack.estimate else stack.glasses
    note(f"C/2°, from {source}.")
    if form == "json":
        spectrum = {
            "wavelengths": stack.reading.wavelengths.tolist(),
            "transmittance": stack.reading.values[0].tolist(),
        }
        print_json({"values": stack.values, "glasses": stack.glasses, "estimate": stack.estimate, **spectrum})
    else:
        print_records(form, "", [*stack.values, "estimate"], [[*stack.values.values(), stack.estimate]])
