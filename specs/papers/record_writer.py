"""What the sections of a lot's record are written with."""

import re
from collections.abc import Sequence
from datetime import datetime, tzinfo

from sqlalchemy.orm import Session

from huegate.core.messages.words import gettext as _
from huegate.core.messages.words import in_words
from huegate.specs.lab.zone import time_text
from huegate.specs.papers.made_by import Record, time_and_person
from huegate.specs.pdf.direction import isolated
from huegate.specs.pdf.document import GREY, Document

_MOST_ATTACHED = 50 * 2**20  # Bytes.


class RecordWriter:
    """Messages are written in a page's words, which have no flags and no keys. Times are in the lab's `zone`."""

    def __init__(self, pdf: Document, session: Session, zone: tzinfo | None) -> None:
        self.pdf, self.session, self.zone = pdf, session, zone
        self._attached_bytes = 0

    def time(self, moment: datetime) -> str:
        return time_text(moment, self.zone)

    def made(self, record: Record) -> str:
        """Return when a record was made, and by whom."""
        return time_and_person(record, self.zone)

    def remark(self, text: str) -> None:
        self.pdf.paragraph(in_words(text, on_page=True), 7.5, color=GREY)

    def attach(self, name: str, content: bytes) -> str:
        """Attach a file if there is room, and return a sentence that says whether it is attached."""
        if self._attached_bytes + len(content) > _MOST_ATTACHED:
            return _("It is too large to attach.")
        self._attached_bytes += len(content)
        safe_name = re.sub(r"[^A-Za-z0-9._-]+", "_", name)
        self.pdf.embed_file(bytes=content, basename=safe_name, compress=True)
        return _("Attached as {name}.").format(name=safe_name)

    def table(
        self, title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float]
    ) -> None:
        self.pdf.heading(title)
        if rows:
            self.pdf.grid(headings, ([isolated(in_words(cell, on_page=True)) for cell in row] for row in rows), widths)
        else:
            self.remark(_("None."))
