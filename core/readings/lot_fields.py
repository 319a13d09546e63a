"""The fields of a lot, such as its customer. Each is declared here, and nowhere else.

Flags, the form, the API, a file's columns, filters, the search, the export and papers all follow from `LOT_FIELDS`.
A new field also needs its column in the model `Submission`, and a migration. Every command imports this module.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from huegate.core.fields import checked_name, clean
from huegate.core.messages import Message, message
from huegate.core.messages.controls import FIELD_OF_FLAG
from huegate.core.vocabulary.lookup import fold, meaning_of

if TYPE_CHECKING:
    from huegate.core.readings.amounts import Amount


class LotField(NamedTuple):
    """Something that is said of a lot along with its readings. The value that was given last holds."""

    key: str  # In JSON, forms and exports. The flag is made from it too.
    column: str  # Of `Submission`. It holds the value as text, and `parser` must be able to read that text.
    label: Message
    noun: Message  # What an error calls the field.
    hint: Message
    headings: str = ""  # Of a file's column, with commas between. Those of `key` in words.toml count too.
    parser: "Callable[[str, Message], Amount] | None" = None  # For a number with a unit. Other fields are names.
    example: str = ""
    filters: bool = False
    searched: bool = True
    exported: bool = True
    on_papers: bool = True  # These include the comments that go to a supplier.
    standard_has_default: bool = False  # In lists, a lot without a value has its specification's value for `key`.

    @property
    def flag(self) -> str:
        return "--" + self.key.replace("_", "-")

    def value_of(self, text: str) -> "str | Amount":
        """Return the value that a file or a stored row gives."""
        return self.parser(text, self.noun) if self.parser else text

    def typed_value(self, text: str) -> "str | Amount | None":
        """Return the value that a person typed. An empty name is no value."""
        if self.parser:
            return self.parser(text, self.noun)
        return checked_name(text, self.noun) if clean(text) else None


def _amount(text: str, noun: Message) -> "Amount":
    from huegate.core.readings.amounts import parse_amount  # `huegate check` starts faster without it.

    return parse_amount(text, noun)


CUSTOMER = LotField(
    key="customer",
    column="customer",
    label=message("lot_field.customer", "Customer"),
    noun=message("lot_field.the_customer", "the customer"),
    hint=message("lot_field.customer_hint", "Whom the lot is for."),
    filters=True,
    standard_has_default=True,
)
ORDER = LotField(
    key="order",
    column="order_number",
    label=message("lot_field.order", "Order"),
    noun=message("lot_field.the_order", "the order"),
    hint=message("lot_field.order_hint", "The order that the lot belongs to."),
    headings="""order, order no, order number, order id, customer order, purchase order, PO, PO no, PO number,
        sales order, work order, Auftrag, Auftragsnummer, Auftrags-Nr, Bestellung, Bestellnummer, commande,
        n° de commande, pedido, ordine, 订单, 订单号, 注文番号""",
)
SIZE = LotField(
    key="size",
    column="size",
    label=FIELD_OF_FLAG["size"],
    noun=message("lot_field.the_size", "the batch's size"),
    hint=message("lot_field.size_hint", 'Of the batch, such as "1000 kg".'),
    headings="batch size, lot size, Ansatzgröße, Chargengröße, taille du lot, tamaño del lote, 批量",
    parser=_amount,
    example="1000 kg",
    searched=False,
    exported=False,
    on_papers=False,
)

LOT_FIELDS = (CUSTOMER, ORDER, SIZE)
FILTER_FIELDS = tuple(field for field in LOT_FIELDS if field.filters)
LOT_FIELD_OF_KEY = {field.key: field for field in LOT_FIELDS}


@cache
def _key_of_heading() -> dict[str, str]:
    return {fold(word): field.key for field in LOT_FIELDS for word in field.headings.split(",") if word}


def field_under(heading: str) -> str | None:
    """Return the key of the field that a heading names, if it names one. The heading must have no unit."""
    role = meaning_of("headings", heading)
    return role if role in LOT_FIELD_OF_KEY else _key_of_heading().get(fold(heading))
