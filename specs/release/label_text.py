"""What a lot's label says."""

from datetime import datetime

from huegate.specs.lots.codes import lot_code
from huegate.specs.lots.views.lot import Decision, LotView
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.label import LabelText


def _status(lot: LotView) -> tuple[str, str]:
    """The large word, and what stands under it."""
    decision = lot.disposition.decision if lot.disposition else None
    if not lot.released:
        return "HOLD", "REJECTED" if decision is Decision.REJECT else "Not released"
    if lot.doubt:
        return "HOLD", "Released, but a tile check then failed"
    remarks = ["By concession"] * (decision is Decision.CONCESSION)
    remarks += [f"Only {isolated(lot.approved.name)}"] if lot.approved else []
    return "RELEASED", ". ".join(remarks)


def label_text(lot: LotView, now: datetime) -> LabelText:
    status, remark = _status(lot)
    return LabelText(
        name=isolated(lot.name),
        subject=", ".join(map(isolated, dict.fromkeys([lot.code, lot.standard_name]))),
        status=status,
        remark=remark,
        alarming=status == "HOLD",
        small_print=f"Printed {now:%Y-%m-%d %H:%M %Z}" + (f" · {isolated(lot.supplier)}" if lot.supplier else ""),
        code=lot_code(lot.id),
    )
