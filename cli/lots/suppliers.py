"""`huegate suppliers` and `huegate supplier`."""

from collections.abc import Sequence
from datetime import datetime

import click

from huegate.cli import options as shared
from huegate.cli.output import print_json, print_records
from huegate.specs.actor import system_user
from huegate.specs.insight.performance import Figures, performance_document, performances
from huegate.specs.suppliers.register import save_supplier

# Each column, with its format in a table.
_FIGURES = {
    "lots": "d",
    "first_time_right": ".0%",
    "passed_in_the_end": ".0%",
    "rounds_per_lot": ".1f",
    **dict.fromkeys(("dL", "da", "db"), "+z.2f"),
}


def _cells(figures: Figures, form: str) -> Sequence[object]:
    """Return the `_FIGURES`: rounded for a table, and else as they are."""
    offset = figures.offset or (None, None, None)
    numbers = figures.lots, figures.first_time_right, figures.passed_in_the_end, figures.rounds_per_lot, *offset
    if form != "table":
        return numbers
    pairs = zip(numbers, _FIGURES.values(), strict=True)
    return [None if number is None else format(number, shown_as) for number, shown_as in pairs]


@click.command()
@click.argument("name", required=False)
@click.option("--from", "first", type=shared.DAY)
@click.option("--to", "last", type=shared.DAY)
@shared.output_format
def suppliers(name: str | None, first: datetime | None, last: datetime | None, form: str) -> None:
    """How each supplier is doing; or the one called NAME, by standard and month. Offsets are of first rounds."""
    by_month = form == "json" or name is not None
    records = performances(shared.database(), shared.day_of(first), shared.day_of(last), name, by_month=by_month)
    if form == "json":
        print_json({}, "suppliers", map(performance_document, records))
    elif name is None:
        rows = ((record.supplier.name, *_cells(record.whole, form)) for record in records)
        print_records(form, "", ["supplier", *_FIGURES], rows)
    else:
        months = ((code, month, *_cells(figures, form)) for (code, month), figures in records[0].by_month.items())
        print_records(form, "", ["standard", "month", *_FIGURES], months)


@click.command()
@click.argument("name")
@click.option("--contact")
@click.option("--in-use/--not-in-use", default=None, help="Whether the form offers it.")
@click.option("--same-as", metavar="NAME", help="Count its lots with those of this supplier; empty to part them again.")
def supplier(name: str, contact: str | None, in_use: bool | None, same_as: str | None) -> None:
    """Enter a supplier in the register, or change what is given of one."""
    save_supplier(shared.database(), system_user(), name, contact=contact, in_use=in_use, same_as=same_as)
