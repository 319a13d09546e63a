"""The messages that several readers of tables share."""

from huegate.core.messages import Message, counted, message

# Places where a fact is stated.
IN_THE_CELLS = message("table_place.cells", "the cells of the values")
IN_THE_NAME = message("table_place.name", "the sample's name")

GIVE_OWN_ROW = message("table.give_own_row", "Put that result in a row of its own.")


def in_column(name: str) -> Message:
    return message("table_place.column", 'the column "{name}"', name=name)


def quoted_cell(cell: str) -> str:
    """Return a cell's text as a message quotes it: on one line, and cut short."""
    return " ".join(cell.split())[:40]


def wrong_cell_count(cells: int, headings: int, *, cut_off: bool) -> Message:
    """Return why a row whose cells do not match the headings cannot be read."""
    if cut_off:
        return counted(
            "table.too_few_cells",
            "there is {count} cell under {headings} headings (is the row cut off?)",
            "there are {count} cells under {headings} headings (is the row cut off?)",
            cells,
            headings=headings,
        )
    return counted(
        "table.too_many_cells",
        "there are {cells} cells under {count} heading (is a decimal comma or a name with a comma unquoted?)",
        "there are {cells} cells under {count} headings (is a decimal comma or a name with a comma unquoted?)",
        headings,
        cells=cells,
    )
