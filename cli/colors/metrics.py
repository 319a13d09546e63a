"""`huegate metrics`."""

import click

from huegate.cli import options as shared
from huegate.cli.output import print_records
from huegate.core.metrics.listing import HEADINGS, described

_SEARCHED = ("name", "label", "group")
_IN_TABLE = ("name", "label", "group", "parameters", "needs")  # The other columns would make a table too wide.


@click.command()
@click.argument("search", default="")
@shared.output_format
def metrics(search: str, form: str) -> None:
    """List the metrics, or those with SEARCH in their name, label or group."""
    headings = _IN_TABLE if form == "table" else HEADINGS
    rows = []
    for description in described():
        cells = dict(zip(HEADINGS, description, strict=True))
        searched = " ".join(cells[heading] for heading in _SEARCHED)
        if search.casefold() in searched.casefold():
            rows.append([cells[heading] for heading in headings])
    print_records(form, "metrics", headings, rows)
