"""Loading notes with their attachments."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from huegate.specs.lots.record.notes import Attachment, Note
from huegate.specs.lots.tables.notes import AttachmentRow, LotNote, NoteRow
from huegate.specs.storage.paging import in_batches
from huegate.specs.storage.stored_messages import messages_in


def attachment_of(row: AttachmentRow) -> Attachment:
    return Attachment(
        id=row.id,
        note_id=row.note_id,
        name=row.name,
        size=row.size,
        sha256=row.sha256,
        picture=row.picture,
        reading_count=row.reading_count,
        remarks=messages_in(row.remarks),
    )


def _attachments_by_note(session: Session, note_ids: Sequence[int]) -> dict[int, list[Attachment]]:
    by_note = defaultdict(list)
    for batch in in_batches(sorted(set(note_ids))):
        for row in session.scalars(select(AttachmentRow).where(AttachmentRow.note_id.in_(batch)).order_by("id")):
            by_note[row.note_id].append(attachment_of(row))
    return by_note


def _note(row: NoteRow, attachments: Sequence[Attachment], written_on: str | None = None) -> Note:
    return Note(
        id=row.id,
        text=row.text,
        attachments=tuple(attachments),
        written_on=written_on,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def notes_where(session: Session, where: ColumnElement[bool]) -> list[Note]:
    """Return the notes that meet a condition on `NoteRow`, oldest first."""
    rows = session.scalars(select(NoteRow).where(where).order_by(NoteRow.id)).all()
    attachments = _attachments_by_note(session, [row.id for row in rows])
    return [_note(row, attachments[row.id]) for row in rows]


def notes_by_lot(session: Session, lot_ids: Collection[int]) -> dict[int, list[Note]]:
    """Return the notes of these lots, oldest first."""
    query = select(LotNote.lot_id, LotNote.written_on, NoteRow).join(NoteRow, NoteRow.id == LotNote.note_id)
    rows = session.execute(query.where(LotNote.lot_id.in_(lot_ids)).order_by(NoteRow.id)).all()
    attachments = _attachments_by_note(session, [row.id for _, _, row in rows])
    by_lot = defaultdict(list)
    for lot_id, written_on, row in rows:
        by_lot[lot_id].append(_note(row, attachments[row.id], written_on))
    return by_lot
