"""A file of tiles: its readings, when they were taken, and what of it is kept."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property

from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import read_bytes, without_personal_data
from huegate.core.readings.collection import Readings
from huegate.core.statistics.tiles import USUAL_LIGHT, fingerprint
from huegate.specs.instruments.check_timeline import Span, span_of

_MOST_BYTES = 10_000_000


@dataclass(frozen=True, eq=False)
class TileFile:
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
        return max((label.measured_at or "" for label in self.readings.labels), default="") or None

    def spans(self, zone: tzinfo | None, now: datetime) -> list[Span]:
        return [span_of(time, zone, now) for time in {label.measured_at for label in self.readings.labels}]


def require_small(content: bytes, name: str) -> None:
    if len(content) > _MOST_BYTES:
        raise InputError(f"{name} is over {_MOST_BYTES // 10**6} MB. Give a file that holds these readings alone.")


def read_tiles(content: bytes, name: str, options: ReadOptions) -> TileFile:
    """Tiles are taken as measured, and readings that share a name are repeats. `options` has the saved layouts."""
    if options.bandpass or options.working_standard:
        raise InputError("tiles are taken as measured, with no correction of the bandpass or by a working standard.")
    require_small(content, name)
    readings = read_bytes(content, name, replace(options, average=False), Expectation(USUAL_LIGHT))
    if readings.objections:
        raise InputError("\n".join(readings.objections))
    if unread := next((note for note in readings.notes if note.startswith("Dates such as")), None):
        raise InputError(
            f"{readings.source}: {unread} Old tiles could then pass for today's: correct or remove the dates."
        )
    return TileFile(readings, without_personal_data(content, readings.format, options))
