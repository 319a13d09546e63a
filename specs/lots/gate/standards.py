"""Exceptions from a standard or a layout that is no longer as it was when it judged or read the lot."""

import json
from collections.abc import Iterator

from huegate.core.messages import message
from huegate.core.names import name_key
from huegate.specs.layouts.models import StoredLayout
from huegate.specs.lots.gate.context import GateContext
from huegate.specs.lots.gate.exception import LotException, holding_if, shown
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.standards.status import Status


def standards(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    event = context.standard_events[lot.standard_id]
    for version_id, number in {
        submission.version_id: submission.version_number for submission in lot.submissions
    }.items():
        if event.status == Status.RETIRED:
            said = message(
                "exception.standard_retired",
                "Judged by version {number} of the standard, which is now retired.",
                number=number,
            )
            yield shown(said)
        elif event.version_id != version_id:
            said = message(
                "exception.standard_revised",
                "Judged by version {number} of the standard, which is now superseded.",
                number=number,
            )
            yield shown(said)


def _layouts_used(lot: LotRecord) -> list[tuple[str, int]]:
    """Return the name and version of each saved layout that read a file of the final round."""
    parts = (part for submission in lot.submissions for note in submission.notes for part in note.parts())
    return sorted(
        {(part.parameters["name"], part.parameters["version"]) for part in parts if part.code == "layout.version"}
    )


def _reads_alike(used: StoredLayout, newest: StoredLayout) -> bool:
    """Return whether the newest version gives a file the same readings. What a layout sets aside changes none."""
    if newest.document is None:
        return False
    before, now = (json.loads(version.document or "{}") | {"ignore": None} for version in (used, newest))
    return bool(before == now)


def layouts(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    """A layout says what a file's numbers are. If it was changed, it may have been wrong."""
    for name, number in _layouts_used(lot):
        versions = [version for version in context.layouts if name_key(version.name) == name_key(name)]
        used = next((version for version in versions if version.number == number), None)
        if used and versions[-1] is not used:
            said = message(
                "exception.layout_changed",
                'A file was read by version {number} of the layout "{name}", which has been changed or retired since.',
                name=name,
                number=number,
            )
            weight = holding_if(not lot.closed and not _reads_alike(used, versions[-1]))
            yield LotException(said, weight, event=(used.id,), since=versions[-1].created_at)
