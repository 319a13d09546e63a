"""The label for a lot's drums, in common sizes."""

from typing import NamedTuple

from huegate.core.fields import as_choice
from huegate.specs.certificates.content import refuse_in_error
from huegate.specs.certificates.service import Printed
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import get_settings
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.storage.database import Database


class LabelSize(NamedTuple):
    """`key` is asked for, and `title` is for a menu. Lengths are in millimetres."""

    key: str
    title: str
    width: float
    height: float


LABEL_SIZES = (
    LabelSize("100x50", "100 × 50 mm", 100, 50),
    LabelSize("62x29", "62 × 29 mm", 62, 29),
    LabelSize("89x36", "89 × 36 mm", 89, 36),
    LabelSize("4x2in", "4 × 2 in", 101.6, 50.8),
    LabelSize("4x6in", "4 × 6 in", 101.6, 152.4),
    LabelSize("a6", "A6, 148 × 105 mm", 148, 105),
)


def label(db: Database, lot_id: int, size: str | None = None) -> Printed:
    """A lot whose records were altered gets none that says it is released."""
    from huegate.specs.pdf.label import draw_label
    from huegate.specs.release.label_text import label_text

    by_key = {each.key: each for each in LABEL_SIZES}
    chosen = by_key[as_choice(size, "the label's size", list(by_key))] if size is not None else LABEL_SIZES[0]
    refuse_in_error(lot := get_lot(db, lot_id), "label")
    if lot.released and {checked_digest(db, lot_id)} != {signature.digest for signature in lot.signatures}:
        raise Conflict(f"lot {lot.name} is not as it was signed. Run huegate audit verify.")
    text = label_text(lot, db.clock().astimezone(get_settings(db).zone))
    document = draw_label(text, chosen.width, chosen.height)
    return Printed(f"{lot.name} label.pdf", bytes(document.output()), document.warnings)
