"""Whether a reviewer has answered a hold."""

from huegate.specs.lots.gate.exception import LotException
from huegate.specs.lots.record.lot import LotRecord


def is_cleared(exception: LotException, lot: LotRecord) -> bool:
    """Return whether a reviewer has accepted the lot, with a reason, in view of this exception."""
    if any(exception.key in review.cleared for review in lot.reviews):
        return True
    if any(exception.key in (made.cleared or ()) for made in lot.dispositions):
        return True
    # Earlier releases listed no holds. There, the acceptance in force answers what came before it, if it has a reason.
    made = lot.decided
    if made is None or made.cleared is not None or exception.since is None:
        return False
    return made.accepts and bool(made.reason) and made.created_at > exception.since
