"""The tables about instruments. An instrument's newest entry in the register is in force."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from huegate.specs.storage.base import Attributed


class InstrumentRow(Attributed):
    """An entry in the register. `key` is the serial number's `name_key`, dates are ISO text, `uncertainty` is JSON."""

    __tablename__ = "instruments"
    __table_args__ = (Index(None, "key", "id"),)

    key: Mapped[str]
    serial: Mapped[str]
    name: Mapped[str]
    calibrated_on: Mapped[str]
    due_on: Mapped[str]
    uncertainty: Mapped[str]
    in_service: Mapped[bool]
    coverage_factor: Mapped[float | None]


class BaselineRow(Attributed):
    """An instrument's tiles when new. `document` is JSON, and `content` the file, as in the tables below.

    `instrument` is the instrument's key. `read_at` is when the tiles were read. `fingerprint` is a hash of the
    readings.
    """

    __tablename__ = "tile_baselines"

    instrument: Mapped[str] = mapped_column(index=True)
    read_at: Mapped[datetime]
    fingerprint: Mapped[str]
    reason: Mapped[str]
    document: Mapped[str]
    file_name: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)


class CheckRow(Attributed):
    """A tile check, read from `began_at` to `checked_at`. `stated_time` is the file's own time, if it gives one."""

    __tablename__ = "tile_checks"
    __table_args__ = (Index(None, "instrument", "checked_at"), Index(None, "instrument", "created_at"))

    instrument: Mapped[str]
    baseline_id: Mapped[int] = mapped_column(ForeignKey("tile_baselines.id"))
    began_at: Mapped[datetime]
    checked_at: Mapped[datetime]
    passed: Mapped[bool]
    temperature: Mapped[float | None]
    stated_time: Mapped[str | None]
    fingerprint: Mapped[str] = mapped_column(index=True)
    document: Mapped[str]
    file_name: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)


class ProfileRow(Attributed):
    """One version of an instrument's correction. `document` has all that applying it needs, and `agreement` the fit."""

    __tablename__ = "profiles"
    __table_args__ = (UniqueConstraint("instrument", "number"),)

    instrument: Mapped[str]
    number: Mapped[int]
    read_at: Mapped[datetime]
    reason: Mapped[str]
    document: Mapped[str]
    agreement: Mapped[str]
    file_name: Mapped[str]
    master_file_name: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)
    master_content: Mapped[bytes] = mapped_column(deferred=True)


class ProfileEvent(Attributed):
    """A version's approval or retirement. A retirement also retires all of the instrument's earlier versions."""

    __tablename__ = "profile_events"
    __table_args__ = (CheckConstraint("status = 'approved' OR status = 'retired'", name="status"),)

    profile_id: Mapped[int] = mapped_column(ForeignKey("profiles.id"), index=True)
    status: Mapped[str]
    reason: Mapped[str]


class ProfileFault(Attributed):
    """A profile that was declared faulty. It holds every lot that it corrected, also those that are released."""

    __tablename__ = "profile_faults"

    profile_id: Mapped[int] = mapped_column(ForeignKey("profiles.id"), unique=True)
    reason: Mapped[str]


class StudyRow(Attributed):
    """A gauge study, which need not be of a registered instrument."""

    __tablename__ = "gauge_studies"

    instrument: Mapped[str | None] = mapped_column(index=True)
    document: Mapped[str]
    file_name: Mapped[str]
    content: Mapped[bytes] = mapped_column(deferred=True)
