"""Messages in the columns of records. Releases 0.1.0 and 0.2.0 stored the English sentence alone."""

import json
from collections.abc import Iterable

from huegate.core.messages import Message, verbatim
from huegate.core.messages.released import released_note, released_sentence
from huegate.core.messages.stored import message_document, message_from
from huegate.specs.storage.base import to_json


def message_column(said: str) -> str:
    return to_json(message_document(verbatim(said)))


def message_in(column: str | None, sentence: str = "") -> Message:
    """Return the message in a column. If the column is null, the record is older, and has only its `sentence`."""
    return message_from(json.loads(column)) if column else released_sentence(sentence)


def messages_column(messages: Iterable[str]) -> str:
    return to_json([message_document(verbatim(said)) for said in messages])


def messages_in(column: str) -> tuple[Message, ...]:
    """Return the messages in a column that lists several, such as a submission's notes."""
    return tuple(released_note(item) if isinstance(item, str) else message_from(item) for item in json.loads(column))
