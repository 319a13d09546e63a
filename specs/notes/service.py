"""Writing notes, and finding them and their files. A note is never changed: a later note corrects it."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Message, message
from huegate.core.names import name_key
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.instruments.register import get_instrument
from huegate.specs.lots.identity import NamedLot
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.note_queries import attachment_of, notes_by_lot, notes_where
from huegate.specs.lots.record.notes import Attachment, Note
from huegate.specs.lots.tables.models import OriginalFile
from huegate.specs.lots.tables.notes import AttachmentRow, LotNote, NoteRow
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.mean_color import final_version
from huegate.specs.notes.files import checked_files, picture_type
from huegate.specs.notes.readings import ReadFile, read_attachment
from huegate.specs.standards.queries import find_standard
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.stored_messages import messages_column

WRITERS = (Role.OPERATOR, Role.REVIEWER, Role.MANAGER)
LONGEST_TEXT = 4000


class _NewFile(NamedTuple):
    name: str
    picture: str | None
    read: ReadFile


def _checked_text(text: str) -> str:
    """Return a note's text with its lines, and without control characters."""
    text = "\n".join(map(clean, text.splitlines())).strip()
    if not name_key(text):
        raise InputError(message("note.no_text", "write the note's text."))
    if len(text) > LONGEST_TEXT:
        raise InputError(
            message(
                "note.too_long",
                "a note may have {most:,} characters. Attach a longer text as a file.",
                most=LONGEST_TEXT,
            )
        )
    return text


def _new_files(uploads: Sequence[Upload]) -> list[_NewFile]:
    return [_NewFile(name, picture_type(content), ReadFile(content)) for name, content in checked_files(uploads)]


def _attach(journal: Journal, note_id: int, file: _NewFile) -> None:
    content = file.read.content
    sha256 = hashlib.sha256(content).hexdigest()
    known_id = journal.session.scalar(select(OriginalFile.id).where(OriginalFile.sha256 == sha256))
    journal.add(
        AttachmentRow(
            note_id=note_id,
            file_id=known_id or journal.add(OriginalFile(sha256=sha256, content=content)).id,
            name=file.name,
            size=len(content),
            sha256=sha256,
            picture=file.picture,
            reading_count=file.read.reading_count,
            remarks=messages_column(file.read.remarks),
            readings=file.read.readings,
        )
    )


def _add_note(journal: Journal, row: NoteRow, files: Sequence[_NewFile]) -> Note:
    row.search_key = name_key(" ".join([row.text, *(file.name for file in files)]))
    journal.add(row)
    for file in files:
        _attach(journal, row.id, file)
    return notes_where(journal.session, NoteRow.id == row.id)[0]


def _details(note: Note) -> dict[str, object]:
    details: dict[str, object] = {"text": note.text}
    if note.attachments:
        details["files"] = [f"{file.name} (SHA-256 {file.sha256})" for file in note.attachments]
    return details


def _lot_for_note(session: Session, lot_id: int) -> LotRecord:
    """Return the lot, unless it was entered in error. No signer would see a note there."""
    lot = lot_view(session, lot_id)
    if lot.in_error:
        raise Conflict(
            message(
                "note.lot_in_error",
                "lot {lot} was entered in error. Write the note on lot {target}, which has its readings.",
                lot=lot.name,
                target=lot.moved[-1].to_lot,
            )
        )
    return lot


def _with_readings(db: Database, lot_id: int, files: Sequence[_NewFile], options: ReadOptions) -> list[_NewFile]:
    """Return the files with their readings. Nobody expects any in a picture or a PDF."""
    read_files = []
    with db.read() as session:
        spec = final_version(session, _lot_for_note(session, lot_id)).specification
        for file in files:
            read = file.read
            if not file.picture and not read.content.startswith(b"%PDF-"):
                read = read_attachment(session, Upload(file.name, read.content), spec, options, db.clock())
            read_files.append(file._replace(read=read))
    return read_files


def note_lot(
    db: Database,
    actor: Actor,
    lot_id: int,
    text: str,
    uploads: Sequence[Upload] = (),
    options: ReadOptions | None = None,
) -> Note:
    """Write a note on a lot, whether the lot is open or closed."""
    actor.require(*WRITERS)
    text, files = _checked_text(text), _with_readings(db, lot_id, _new_files(uploads), options or ReadOptions())
    with db.write(actor, *WRITERS) as journal:
        lot = _lot_for_note(journal.session, lot_id)
        note = _add_note(journal, NoteRow(text=text), files)
        journal.add(LotNote(lot_id=lot.id, note_id=note.id))
        summary = message("audit.lot_note", "Note {number} on lot {lot}", number=note.id, lot=lot.name)
        journal.log("lot.note", summary, _details(note), standard_id=lot.standard_id, lot_id=lot.id)
    return note


def note_standard(db: Database, actor: Actor, which: str | int, text: str, uploads: Sequence[Upload] = ()) -> Note:
    """Write a note on the standard with this code or id. The note is on all its versions."""
    actor.require(*WRITERS)
    text, files = _checked_text(text), _new_files(uploads)
    with db.write(actor, *WRITERS) as journal:
        standard = find_standard(journal.session, which)
        note = _add_note(journal, NoteRow(text=text, standard_id=standard.id), files)
        summary = message("audit.standard_note", "Note {number} on standard {code}", number=note.id, code=standard.code)
        journal.log("standard.note", summary, _details(note), standard_id=standard.id)
    return note


def note_instrument(db: Database, actor: Actor, serial: str, text: str, uploads: Sequence[Upload] = ()) -> Note:
    actor.require(*WRITERS)
    text, files, instrument = _checked_text(text), _new_files(uploads), get_instrument(db, serial)
    with db.write(actor, *WRITERS) as journal:
        note = _add_note(journal, NoteRow(text=text, instrument=name_key(instrument.serial)), files)
        summary = message(
            "audit.instrument_note", "Note {number} on instrument {serial}", number=note.id, serial=instrument.serial
        )
        journal.log("instrument.note", summary, _details(note))
    return note


def carry_notes(journal: Journal, source: LotRecord, target: NamedLot) -> None:
    """Give a lot's notes to the lot that gets all its readings."""
    there_already = {note.id for note in notes_by_lot(journal.session, [target.id])[target.id]}
    for note in source.notes:
        if note.id not in there_already:
            journal.add(LotNote(lot_id=target.id, note_id=note.id, written_on=note.written_on or source.name))
            summary = message(
                "audit.note_carried",
                "Note {number} came with the readings from lot {lot} to lot {target}",
                number=note.id,
                lot=source.name,
                target=target.name,
            )
            journal.log("lot.carry_note", summary, standard_id=target.standard_id, lot_id=target.id)


def standard_notes(db: Database, which: str | int) -> list[Note]:
    with db.read() as session:
        return notes_where(session, NoteRow.standard_id == find_standard(session, which).id)


def instrument_notes(db: Database, serial: str) -> list[Note]:
    key = name_key(get_instrument(db, serial).serial)
    with db.read() as session:
        return notes_where(session, NoteRow.instrument == key)


def attachment_row(session: Session, attachment_id: int) -> AttachmentRow:
    row = session.get(AttachmentRow, attachment_id)
    if row is None:
        raise NotFound(message("note.no_attachment", "there is no attachment {number}.", number=attachment_id))
    return row


def _altered(name: str) -> Message:
    return message("note.file_altered", "{file} is not as it was attached. Verify the lab's records.", file=name)


def attached_file(session: Session, attachment_id: int) -> tuple[Attachment, bytes]:
    """Return an attachment and its content, unless that was altered."""
    row = attachment_row(session, attachment_id)
    content = session.scalar(select(OriginalFile.content).where(OriginalFile.id == row.file_id))
    if not isinstance(content, bytes) or hashlib.sha256(content).hexdigest() != row.sha256:
        raise Conflict(_altered(row.name))
    return attachment_of(row), content


def get_attached_file(db: Database, attachment_id: int) -> tuple[Attachment, bytes]:
    with db.read() as session:
        return attached_file(session, attachment_id)
