"""Notes and their attachments, as they are on record."""

from dataclasses import dataclass
from datetime import datetime

from huegate.core.fields import Document
from huegate.core.messages import Message


@dataclass(frozen=True)
class Attachment:
    """See the table `AttachmentRow`."""

    id: int
    note_id: int
    name: str
    size: int
    sha256: str
    picture: str | None
    reading_count: int
    remarks: tuple[Message, ...]

    def document(self) -> Document:
        return {
            "id": self.id,
            "name": self.name,
            "size": self.size,
            "sha256": self.sha256,
            "picture": self.picture is not None,
            "readings": self.reading_count,
            "remarks": list(self.remarks),
        }


@dataclass(frozen=True)
class Note:
    """`written_on` names the lot on which a note was written, if the note came from there with a move."""

    id: int
    text: str
    attachments: tuple[Attachment, ...]
    written_on: str | None
    created_at: datetime
    created_by: str

    def document(self) -> Document:
        return {
            "id": self.id,
            "text": self.text,
            "attachments": [attachment.document() for attachment in self.attachments],
            "written_on": self.written_on,
            "by": self.created_by,
            "at": self.created_at.isoformat(),
        }
