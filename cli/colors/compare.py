"""`huegate compare` and `huegate lights`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import note, print_records, write_file
from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, Unavailable
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import load_bytes, read_bytes
from huegate.core.readings.colors import Colors
from huegate.core.tolerance.reporting import all_values as survey
from huegate.core.vision.lights import USUAL_LINES, under_other_light
from huegate.specs.colors import NamedColor, find_color, standard_color

_USUAL = Conditions("D65", 10)
COLOR_HELP = (
    'A color is a standard\'s code, "#12" for stored sample 12, a specification file, a file of one reading, '
    "or FILE:SAMPLE."
)


def named_color(text: str, options: ReadOptions, conditions: Conditions = _USUAL) -> NamedColor:
    file, _, sample = (text, "", "") if Path(text).is_file() else text.rpartition(":")
    if not Path(file).is_file():
        return find_color(shared.database(), text)
    if file.lower().endswith(".toml"):
        return standard_color(shared.specification_file(Path(file)))
    readings = read_bytes(
        load_bytes(Path(file)), Path(file).name, shared.with_layouts(options), Expectation(conditions)
    )
    note(*(f"{readings.source}: {sentence}" for sentence in readings.notes))
    return NamedColor(sample or readings.source, readings.pick(sample or None))


@click.command(epilog=COLOR_HELP)
@click.argument("one")
@click.argument("other")
@click.option("--illuminant", help="That of ONE's standard, or else D65.")
@click.option("--observer", metavar="2|10")
@shared.reading
@shared.output_format
def compare(
    one: str, other: str, illuminant: str | None, observer: str | None, options: ReadOptions, form: str
) -> None:
    """Every difference between two colors, and whether the color-blind can tell them apart."""
    first = named_color(one, options, shared.conditions(illuminant, observer, _USUAL))
    conditions = shared.conditions(illuminant, observer, first.spec.conditions if first.spec else _USUAL)
    comparison = survey.compare(first.reading, named_color(other, options, conditions).reading, conditions)
    if not comparison.groups:
        raise InputError(comparison.notes[0])
    note(*comparison.notes, *comparison.color_vision())
    rows = [
        (row.measure.metric.name, row.value, row.measure.method)
        for group in comparison.groups.values()
        for row in group
    ]
    print_records(form, "differences", ["metric", "value", "method"], (row for row in rows if row[1] is not None))


@click.command(epilog=COLOR_HELP)
@click.argument("colors", nargs=-1, required=True, metavar="STANDARD [SAMPLE]")
@click.option("--lines", nargs=2, type=float, default=USUAL_LINES, show_default=True, help="Two-line light, in nm.")
@click.option("--chart", type=shared.PATH, help="Write the last color's chart of hue over two lines (.png or .svg).")
@click.option("--projected", is_flag=True, help="Chart a two-color projection, as the 1959 paper does.")
@shared.reading
@shared.output_format
def lights(
    colors: tuple[str, ...],
    lines: tuple[float, float],
    chart: Path | None,
    projected: bool,
    options: ReadOptions,
    form: str,
) -> None:
    """Preview a standard and a sample under other light, after adaptation."""
    if len(colors) > 2:
        raise click.UsageError("Give one color, or a standard and a sample.")
    named = [named_color(text, options) for text in colors]
    spectra = [Colors(color.reading, _USUAL, {}, f"color {color.name}") for color in named]
    try:
        scenes = under_other_light(spectra, lines)
    except Unavailable as reason:
        raise InputError(f"other light cannot be shown: {reason}.") from None
    note("A preview for the 2° observer, not a verdict. Shift and difference are ΔE2000; appearance is Helson-Judd.")
    headings = [
        "light",
        "illuminant",
        "name",
        "L",
        "a",
        "b",
        "shift",
        "difference",
        "hue",
        "lightness",
        "saturation",
        "two_line_hue",
    ]
    rows = (
        (
            scene.light,
            scene.illuminant,
            color.name,
            *seen.lab,
            seen.shift,
            scene.difference if index else None,
            *seen.appearance,
            seen.two_line,
        )
        for scene in scenes
        for index, (color, seen) in enumerate(zip(named, scene.colors, strict=True))
    )
    print_records(form, "lights", headings, rows)
    if chart:
        from huegate.specs.plots.drawing.canvas import render
        from huegate.specs.plots.hues import draw_hue_chart

        kind = "svg" if chart.suffix.lower() == ".svg" else "png"
        write_file(chart, render(lambda figure: draw_hue_chart(figure, spectra[-1], projected=projected), kind))
