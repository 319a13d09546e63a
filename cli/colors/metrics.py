"""`huegate metrics`."""

import click

from huegate.cli import options as shared
from huegate.cli.output import print_records
from huegate.core.metrics.listing import HEADINGS, described


@click.command()
@click.argument("search", default="")
@shared.output_format
def metrics(search: str, form: str) -> None:
    """List the metrics, or those with SEARCH in their name, label or group."""
    rows = [row for row in described() if search.casefold() in " ".join(row[:3]).casefold()]
    shown = [0, 1, 2, 5, 6] if form == "table" else range(len(HEADINGS))
    print_records(form, "metrics", [HEADINGS[i] for i in shown], ([row[i] for i in shown] for row in rows))
