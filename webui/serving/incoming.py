"""How much one request may send, and which limit it passed."""

from typing import IO

from flask import Request
from werkzeug.exceptions import RequestEntityTooLarge

from huegate.core.formats import limits
from huegate.core.messages import Message, message

MOST_FILES = 1000
_MOST_FIELDS = 20_000
_TEXT_BYTES = 50_000_000
PUBLIC_BYTES = 20_000_000  # What someone with no account may send to the public page.
LIMITS = {
    "MAX_CONTENT_LENGTH": limits.FILE_BYTES + 1_000_000,
    "MAX_FORM_MEMORY_SIZE": _TEXT_BYTES,
    "MAX_FORM_PARTS": _MOST_FIELDS,
}


class CountingRequest(Request):
    """Werkzeug raises one error for all of its limits, so files are counted here, to tell them from the rest."""

    files_seen = 0

    def _get_file_stream(
        self,
        total_content_length: int | None,
        content_type: str | None,
        filename: str | None = None,
        content_length: int | None = None,
    ) -> IO[bytes]:
        self.files_seen += 1
        if self.files_seen > MOST_FILES:
            raise RequestEntityTooLarge
        return super()._get_file_stream(total_content_length, content_type, filename, content_length)


def excess(request: Request) -> Message:
    """Return which limit a request passed that was too large."""
    if isinstance(request, CountingRequest) and request.files_seen > MOST_FILES:
        return message(
            "request.too_many_files",
            "That is too many files. Send up to {most:,} at once, or use the watched folder.",
            most=MOST_FILES,
        )
    lowest_byte_limit = min(request.max_form_memory_size or 0, request.max_content_length or 0)
    if 0 < (request.content_length or 0) <= lowest_byte_limit:  # Only the limit on fields is left.
        return message(
            "request.too_many_fields",
            "That form has more than {most:,} fields. Send the readings as a file.",
            most=_MOST_FIELDS,
        )
    return message(
        "request.too_large",
        "That is too much to send at once. Files may have {files} MB together, and pasted text {text} MB.",
        files=limits.FILE_BYTES // 10**6,
        text=_TEXT_BYTES // 10**6,
    )
