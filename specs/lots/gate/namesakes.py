"""Exceptions from other lots of the same name, which may be the same material."""

from collections.abc import Iterator

from huegate.core.messages import Message, message
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.gate.context import GateContext
from huegate.specs.lots.gate.exception import LotException, a_few_shown, holding_if
from huegate.specs.lots.identity import may_be_one_supplier
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.standards.queries import version_by_id


def _trouble(other: LotRecord) -> Message | None:
    """Return what is wrong with a lot, if anything is."""
    if other.withdrawal:
        return message("namesake.withdrawn", "was withdrawn")
    if other.dispositions and not other.dispositions[-1].accepts:
        return message("namesake.rejected", "was rejected")
    if other.verdict is Verdict.FAIL:
        return message("namesake.fails", "fails")
    if other.verdict is Verdict.CANNOT_JUDGE:
        return message("namesake.not_judged", "cannot be judged")
    return None


def _angles(lot: LotRecord, context: GateContext) -> set[str]:
    """Return the viewing angles that the lot's readings or its standard state."""
    angles = {taken.angle for taken in context.taken[lot.id]}
    version = version_by_id(context.session, lot.every_submission[-1].version_id)
    return {angle for angle in (*angles, version.specification.setup.angle) if angle}


def _is_at_another_angle(lot: LotRecord, other: LotRecord, context: GateContext) -> bool:
    own_angles, other_angles = _angles(lot, context), _angles(other, context)
    return bool(own_angles and other_angles and own_angles != other_angles)


def _of_same_material(lot: LotRecord, other: LotRecord, trouble: Message, context: GateContext) -> Message | None:
    """Return the words for a namesake that is certainly this very material; or None, if it may be other material."""
    if other.standard_id == lot.standard_id:
        return message(
            "exception.same_lot",
            "This lot is also on record as lot #{number}, which {trouble}.",
            number=other.id,
            trouble=trouble,
        )
    if _is_at_another_angle(lot, other, context):
        return message(
            "exception.other_angle",
            "At another angle, under the standard {code}, this lot {trouble}.",
            code=other.code,
            trouble=trouble,
        )
    return None


def _holding(said: Message, other: LotRecord) -> LotException:
    """The other lot holds this one, unless a reviewer has accepted the other lot as it is."""
    accepted = other.decided is not None and other.decided.accepts and not other.withdrawal
    last_rejection = max((made.id for made in other.dispositions if not made.accepts), default=0)
    event = (other.id, other.basis, last_rejection, bool(other.withdrawal))
    return LotException(said, holding_if(not accepted), event, other.last_at)


def namesakes(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    if lot.in_error:
        return
    only_shown = []
    for other in context.namesakes[lot.id]:
        trouble = _trouble(other)
        if trouble is None or not may_be_one_supplier(context.session, lot.supplier, other.supplier):
            continue
        if said := _of_same_material(lot, other, trouble, context):
            yield _holding(said, other)
        else:
            only_shown.append(
                message(
                    "exception.namesake",
                    "Under the standard {code}, a lot of the same name {trouble}.",
                    code=other.code,
                    trouble=trouble,
                )
            )
    yield from a_few_shown(only_shown, lambda said: said)
