"""Errors about a specification file that a user sent. The user must correct that file, so they name its keys."""

from typing import Any

from huegate.core.messages import Message
from huegate.core.messages.controls import FIELD_OF_FLAG
from huegate.core.messages.message import VERBATIM
from huegate.core.messages.stored import message_document, message_from

# The page forms of these messages name the editor's fields. A subject is the part of a code before its dot.
_SUBJECTS = {VERBATIM, "as_read", "criterion", "limit", "measure", "spec_file", "value"}
_FLAG_LABEL_CODES = {label.code for label in FIELD_OF_FLAG.values()}


def _names_editor_field(document: dict[str, Any]) -> bool:
    """Return whether a message's page form stands for a key of the file, and not for a flag of the command."""
    label = document["page"].get("parameters", {}).get("label")
    is_flag = isinstance(label, dict) and label["code"] in _FLAG_LABEL_CODES
    return document["code"].partition(".")[0] in _SUBJECTS and not is_flag


def _without_editor_fields(value: Any) -> Any:
    """Return a message's document, or a part of one, without the page forms that name the editor's fields."""
    if isinstance(value, list):
        return [_without_editor_fields(part) for part in value]
    if not isinstance(value, dict):
        return value
    parameters = {name: _without_editor_fields(part) for name, part in value.get("parameters", {}).items()}
    document = value | {"parameters": parameters}
    if "page" in document and _names_editor_field(document):
        del document["page"]
    return document


def with_file_keys(said: Message) -> Message:
    """Return the message, such that a page shows `warn_max` where it would show “Warn above”."""
    return message_from(_without_editor_fields(message_document(said)))
