"""The code on a lot's label. It has only capital letters and digits, which a scanner types on any keyboard layout.

After a restore, or on a copy of the database, a new lot can get the number of a lot that was lost. So the code also has
the lot's random tag, and the lost lot's label leads to no lot. Lots of releases 0.1.0 and 0.2.0 have no tag.
"""

import re
from random import SystemRandom

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.specs.lots.tables.models import Lot

_CODE = re.compile(r"HG([0-9]{6,17})[0-9]{2}")
_TAG_DIGITS = 8


def new_tag() -> int:
    return SystemRandom().randrange(10 ** (_TAG_DIGITS - 1), 10**_TAG_DIGITS)


def lot_code(lot_id: int, tag: int | None) -> str:
    """The last two digits (ISO 7064, mod 97-10) keep a slip in typing a code from leading to another lot."""
    digits = f"{lot_id:06}" if tag is None else f"{tag}{lot_id:06}"
    return f"HG{digits}{98 - int(digits) * 100 % 97:02}"


def lot_with_code(session: Session, text: str) -> int | None:
    """Return the id of the lot whose code this is, in either letter case."""
    code = text.strip().upper()
    if not (match := _CODE.fullmatch(code)):
        return None
    with_or_without_tag = [int(match[1][_TAG_DIGITS:] or 0), int(match[1])]
    lots = session.execute(select(Lot.id, Lot.tag).where(Lot.id.in_(with_or_without_tag)))
    return next((lot.id for lot in lots if lot_code(lot.id, lot.tag) == code), None)
