"""`huegate gauge`."""

from pathlib import Path

import click

from huegate.cli import options as shared
from huegate.cli.output import note, print_json, print_table, write_file
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import load_bytes
from huegate.specs.actor import system_user
from huegate.specs.instruments.gauge_analysis import parse_tolerance, study_of
from huegate.specs.instruments.gauge_results import Study
from huegate.specs.instruments.gauge_studies import record_study


def _print(study: Study) -> None:
    click.echo(study.design)
    for analysis in study.analyses:
        click.echo(f"\n{analysis.sentence}")
        headings = ["source", "standard deviation", "% of variation"]
        if analysis.gauge.tolerance:
            headings.append("% of tolerance")
        rows = []
        for component in analysis.gauge.components:
            row: list[str] = [component.name, f"{component.deviation:.4g}", f"{component.percent_variation:.2f}"]
            if component.percent_tolerance is not None:
                row.append(f"{component.percent_tolerance:.2f}")
            rows.append(row)
        print_table(headings, rows, right=range(1, 4))


@click.command()
@click.argument("file", type=shared.PATH)
@click.option("--metric", "metrics", multiple=True, metavar="NAME", help="Repeatable. For readings: dL, da and db.")
@shared.standard_source
@click.option("--tolerance", metavar="WIDTH", help="From the lower limit to the upper, in place of a standard's.")
@click.option("--instrument", metavar="SERIAL", help="Record the study for this instrument.")
@click.option("--set-uncertainty", "adopt", is_flag=True, help="Make the result that instrument's uncertainty.")
@click.option("--plot", type=shared.PATH, metavar="FILE.svg", help="Draw the metric with the largest share.")
@shared.reading
@shared.table_or_json
def gauge(
    file: Path,
    metrics: tuple[str, ...],
    spec: Path | None,
    code: str | None,
    tolerance: str | None,
    instrument: str | None,
    adopt: bool,
    plot: Path | None,
    options: ReadOptions,
    form: str,
) -> None:
    """Gauge R&R, from the columns part and operator with either value or color readings."""
    if adopt and not instrument:
        raise click.UsageError("--set-uncertainty needs --instrument SERIAL.")
    if plot and plot.suffix.lower() != ".svg":
        raise click.UsageError("--plot writes SVG: give a name that ends in .svg.")
    standard = shared.specification(spec, code) if spec or code else None
    content = load_bytes(file)
    width = None if tolerance is None else parse_tolerance(tolerance)
    study = study_of(content, file.name, shared.with_layouts(options), metrics, standard, width)
    note(*study.notes)
    if plot:
        from huegate.specs.plots.drawing.svg import standalone
        from huegate.specs.plots.gauge import trials_scene

        worst = study.worst
        write_file(plot, standalone(trials_scene(worst.values, study.parts, study.operators, worst.label)))
    if instrument:
        saved = record_study(shared.database(), system_user(), study, content, instrument, adopt=adopt)
        note(f"Gauge study {saved.id} is on record.")
        if adopt and saved.instrument:
            note(f"The uncertainty of {saved.instrument} is now {saved.instrument.uncertainty_text}.")
        if saved.coverage_warning:
            note(saved.coverage_warning)
    if form == "json":
        print_json(study.figures())
    else:
        _print(study)
