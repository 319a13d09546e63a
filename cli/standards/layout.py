"""`huegate layout …`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import print_records, write_file
from huegate.core.color.conditions import Conditions
from huegate.core.formats.layouts.layout_file import answers_toml, layout_toml, load_layout
from huegate.core.formats.layouts.matching import layout_called
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import load_bytes, survey_bytes
from huegate.specs.actor import system_user

_output = click.option("-o", "--output", type=shared.PATH, help="A file to write, in place of standard output.")


@click.group()
def layout() -> None:
    """Say once what a kind of file holds. It is then found by its headings."""


@layout.command()
@click.argument("file", type=shared.PATH)
@shared.standard_source
@click.option("--standards", "library", is_flag=True, help="The file is a list of standards, for import.")
@shared.reading
@_output
def show(
    file: Path, spec: Path | None, code: str | None, library: bool, options: ReadOptions, output: Path | None
) -> None:
    """Print what was found in FILE, as TOML that can be edited and saved."""
    usual = Expectation(Conditions("D65", 10), library=library)
    expectation = shared.specification(spec, code).expectation if spec or code else usual
    surveyed = survey_bytes(load_bytes(file), file.name, options, expectation)
    found_anything = surveyed.layout.tables or surveyed.layout.doubts or surveyed.layout.facts
    if surveyed.refusal and not found_anything:
        raise surveyed.refusal
    problem = surveyed.refusal.message if surveyed.refusal and not surveyed.layout.doubts else None
    write_file(output, layout_toml(surveyed.layout, file.name, problem).encode(errors="replace"))


@layout.command()
@click.argument("name")
@click.argument("file", type=shared.PATH)
def save(name: str, file: Path) -> None:
    """Store the layout in FILE. A NAME that exists gets a new version."""
    from huegate.specs.layouts.service import save_layout

    saved = save_layout(shared.database(), system_user(), name, load_layout(file))
    if saved.headings:
        click.echo(f"Stored {saved}. Files with its headings are read by it.")
    else:
        click.echo(f"Stored {saved}. It has no headings: choose it with --layout.")


@layout.command("list")
@shared.output_format
def list_(form: str) -> None:
    """List the saved layouts."""
    rows = []
    for saved in shared.saved_layouts():
        facts = "; ".join(f"{fact} {value}" for fact, value in saved.facts.items())
        rows.append((saved.name, saved.version, ", ".join(saved.headings)[:200], facts))
    print_records(form, "layouts", ["name", "version", "headings", "facts"], rows)


@layout.command()
@click.argument("name")
@_output
def export(name: str, output: Path | None) -> None:
    """Write a saved layout as TOML."""
    write_file(output, answers_toml(layout_called(name, shared.saved_layouts())).encode())


@layout.command()
@click.argument("name")
def retire(name: str) -> None:
    """Stop reading files by a layout. What it has read stays."""
    from huegate.specs.layouts.service import retire_layout

    retire_layout(shared.database(), system_user(), name)
    click.echo(f'The layout "{name}" is retired.')
