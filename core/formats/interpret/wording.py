"""Messages and parts of messages that several steps of reading share."""

from collections.abc import Sequence

from huegate.core.messages import Message, joined, message

CHOOSE_COLUMNS = message(
    "table.choose_columns", "Say which columns are the sample's, with --column or a layout."
).on_page(message("table.choose_columns_on_page", "Say which columns are the sample's, in the grid."))


def of_sample(name: str, cause: str) -> Message:
    """Return the cause of a bad row, with the name of its sample before it."""
    return message("reading.of_sample", '"{name}": {cause}', name=name, cause=cause)


def first_few(items: Sequence[str], total: int) -> Message:
    """Return a list of these items, and how many more there are of a `total`."""
    listed = joined(items, ", ")
    if total <= len(items):
        return listed
    return message("reading.and_more", "{items}, and {count} more", items=listed, count=total - len(items))
