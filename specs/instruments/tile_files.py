"""A file of tiles: its readings, when they were taken, and what of it is kept."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property

from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import read_bytes, without_personal_data
from huegate.core.messages import joined, message, verbatim
from huegate.core.readings.collection import Readings
from huegate.core.statistics.tiles import USUAL_LIGHT, fingerprint
from huegate.specs.instruments.check_timeline import Span, span_of

_MOST_BYTES = 10_000_000


@dataclass(frozen=True, eq=False)
class TileFile:
    """The readings of a file, and its `content` as it is stored: without personal data."""

    readings: Readings
    content: bytes

    @property
    def name(self) -> str:
        return self.readings.source

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.readings)

    @property
    def stated_time(self) -> str | None:
        """Return the latest time that the file states, or None if it states no time."""
        return max((label.measured_at or "" for label in self.readings.labels), default="") or None

    def spans(self, zone: tzinfo | None, now: datetime) -> list[Span]:
        """Return the distinct times at which the tiles were read."""
        return [span_of(time, zone, now) for time in {label.measured_at for label in self.readings.labels}]


def require_small(content: bytes, name: str) -> None:
    if len(content) > _MOST_BYTES:
        raise InputError(
            message(
                "tiles.file_too_large",
                "{file} is over {megabytes} MB. Give a file that has only these readings.",
                file=name,
                megabytes=_MOST_BYTES // 10**6,
            )
        )


def read_tiles(content: bytes, name: str, options: ReadOptions) -> TileFile:
    """Read a file of tiles as measured. Readings that share a name stay apart, as repeats."""
    if options.bandpass or options.working_standard:
        raise InputError(
            message(
                "tiles.no_corrections",
                "tiles are taken as measured, with no correction of the bandpass or by a working standard.",
            )
        )
    require_small(content, name)
    readings = read_bytes(content, name, replace(options, average=False), Expectation(USUAL_LIGHT))
    if readings.objections:
        raise InputError(joined(readings.objections, "\n"))
    for note in readings.notes:
        if verbatim(note).code == "reading.dates_not_understood":
            raise InputError(
                message(
                    "tiles.dates_not_understood",
                    "{file}: {note} Old readings could then be taken for today's, so correct or remove the dates.",
                    file=readings.source,
                    note=note,
                )
            )
    return TileFile(readings, without_personal_data(content, readings.format, options))
