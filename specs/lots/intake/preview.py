"""How a file would be read, for a person to look at before anything is recorded."""

from collections.abc import Sequence
from contextlib import suppress

from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import Surveyed, survey_bytes
from huegate.specs.layouts.service import with_layouts
from huegate.specs.lots.intake.routing import UNKNOWN_STANDARD, Upload
from huegate.specs.standards.queries import get_version
from huegate.specs.storage.database import Database


def expectation_for(db: Database, code: str | None) -> Expectation:
    """Return what the standard of this code expects of a file. Any other code gets `UNKNOWN_STANDARD`."""
    with suppress(InputError):
        return get_version(db, code or "").specification.expectation
    return UNKNOWN_STANDARD


def layout_of(
    db: Database, uploads: Sequence[Upload], options: ReadOptions, expectation: Expectation
) -> tuple[str, Surveyed] | None:
    """Return the name and the survey of the first file that is refused or in doubt, or else of the first file."""
    with db.read() as session:
        options = with_layouts(session, options)
    first = None
    for name, content in uploads:
        surveyed = survey_bytes(content, name, options, expectation)
        if surveyed.refusal or surveyed.layout.doubts:
            return name, surveyed
        if first is None:
            first = name, surveyed
    return first
