"""The labels for a lot's drums and for its pieces, in common sizes."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import as_choice
from huegate.core.messages import Message, message
from huegate.specs.certificates.issued import Printed
from huegate.specs.decisions.seals import checked_digest, not_as_signed
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import get_settings
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.pieces import pieces_of
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.pdf.missing_fonts import font_warnings
from huegate.specs.storage.database import Database

MOST_LABELS = 500  # In one file.


class LabelSize(NamedTuple):
    """A command or an address names a size by its `key`, and a menu by its `title`. Lengths are in millimetres."""

    key: str
    title: str
    width: float
    height: float


LABEL_SIZES = (
    LabelSize("100x50", "100 × 50 mm", 100, 50),
    LabelSize("62x29", "62 × 29 mm", 62, 29),
    LabelSize("89x36", "89 × 36 mm", 89, 36),
    LabelSize("4x2in", message("label.size_in_inches", "{width} × {height} in", width=4, height=2), 101.6, 50.8),
    LabelSize("4x6in", message("label.size_in_inches", "{width} × {height} in", width=4, height=6), 101.6, 152.4),
    LabelSize("a6", "A6, 148 × 105 mm", 148, 105),
)


def _size_called(key: str | None) -> LabelSize:
    if key is None:
        return LABEL_SIZES[0]
    by_key = {size.key: size for size in LABEL_SIZES}
    return by_key[as_choice(key, message("label.size", "the label's size"), list(by_key))]


def _check_lot(db: Database, lot: LotView) -> None:
    """Refuse a lot that was entered in error, and a released lot whose records were altered."""
    if lot.in_error:
        raise Conflict(
            message(
                "label.lot_in_error",
                "lot {lot} was entered in error, so it has no label. Its readings are in lot {to_lot} of {code}.",
                lot=lot.name,
                to_lot=lot.moved[-1].to_lot,
                code=lot.moved[-1].to_code,
            )
        )
    if lot.released:
        digest = checked_digest(db, lot.id)
        if any(signature.digest != digest for signature in lot.signatures):
            raise Conflict(not_as_signed(lot.name))


def label_warnings(lot: LotView, *piece_names: str) -> list[Message]:
    """Return a warning if no font can print some text of the lot's label, or the name of one of these pieces."""
    approved = lot.approved.name if lot.approved else ""
    return font_warnings([lot.name, lot.code, lot.standard_name, lot.supplier or "", approved, *piece_names])


def label(db: Database, lot_id: int, size: str | None = None) -> Printed:
    from huegate.specs.pdf.label import draw_labels
    from huegate.specs.release.label_text import label_text

    chosen, lot = _size_called(size), get_lot(db, lot_id)
    _check_lot(db, lot)
    text = label_text(lot, db.clock().astimezone(get_settings(db).zone))
    document = draw_labels([text], chosen.width, chosen.height)
    return Printed(f"{lot.name} label.pdf", bytes(document.output()), tuple(label_warnings(lot)))


def piece_labels(db: Database, lot_id: int, names: Sequence[str] = (), size: str | None = None) -> Printed:
    """Return a label for each of the pieces with these names. With no names, every piece gets one."""
    from huegate.specs.pdf.label import draw_labels
    from huegate.specs.release.label_text import piece_label_text

    chosen, lot = _size_called(size), get_lot(db, lot_id)
    _check_lot(db, lot)
    with db.read() as session:
        of_lot = pieces_of(session, lot)
    pieces = of_lot.called(names) if names else of_lot.all
    if not pieces:
        raise Conflict(message("label.no_pieces", "lot {lot} has no piece with a reading.", lot=lot.name))
    if len(pieces) > MOST_LABELS:
        raise InputError(
            message("label.too_many", "one file has {most} labels at most. Name the pieces.", most=MOST_LABELS)
        )
    now = db.clock().astimezone(get_settings(db).zone)
    document = draw_labels([piece_label_text(lot, piece, now) for piece in pieces], chosen.width, chosen.height)
    warnings = label_warnings(lot, *(piece.name for piece in pieces))
    return Printed(f"{lot.name} piece labels.pdf", bytes(document.output()), tuple(warnings))
