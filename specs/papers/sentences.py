"""Words that certificates and the other papers share."""

from datetime import datetime, tzinfo
from typing import Protocol

from huegate.core.messages.words import gettext as _
from huegate.core.messages.words import in_words
from huegate.specs.decisions.signing import MEANINGS
from huegate.specs.lab.zone import time_text
from huegate.specs.lots.record.parts import Signature
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import Document


class Record(Protocol):
    @property
    def created_at(self) -> datetime: ...

    @property
    def created_by(self) -> str: ...


def time_and_person(record: Record, zone: tzinfo | None) -> str:
    """Return when a record was made, and by whom."""
    return _("{time} by {person}").format(time=time_text(record.created_at, zone), person=isolated(record.created_by))


def meaning_in_words(signature: Signature) -> str:
    """Return a signature's meaning, which is stored in English, in the reader's language."""
    known: dict[str, str] = {meaning: meaning for meaning in MEANINGS}
    return in_words(known.get(signature.meaning, signature.meaning))


def on_missing_fonts(pdf: Document) -> list[str]:
    """Return a sentence for the reader if some characters are printed as codes. The remedy is only for the lab."""
    if not pdf.missing:
        return []
    return [_("Some characters are printed as their Unicode numbers, because the lab had no font for them.")]
