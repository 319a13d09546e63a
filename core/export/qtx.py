"""Datacolor QTX, which holds spectra of reflectance or transmittance only."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item, as_transmittance, number, on_even_grid
from huegate.core.export.tables import Extras
from huegate.core.messages import message
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Notes

_UV = {"included": "UV Inc", "excluded": "UV Exc"}


def _entries(item: Item, notes: Notes) -> Iterator[tuple[str, object]]:
    label, reading = item
    if not (reading.kind.factor or reading.kind.transparent):
        raise InputError(
            message(
                "export.qtx_kind",
                'QTX cannot hold "{name}", which is {kind}. Use CxF, CGATS, CSV or xlsx.',
                name=label.name,
                kind=reading.kind.label,
            )
        )
    reading, setup = on_even_grid(as_transmittance(reading, notes), notes), reading.setup
    prefix = "STD" if label.is_standard else "BAT"
    yield "STD_NAME", label.standard or (label.name if label.is_standard else "")
    if not label.is_standard:
        yield from (("BAT_NAME", label.name), ("BAT_LOT", label.lot))
    if label.measured_at:
        time = datetime.fromisoformat(label.measured_at)
        yield f"{prefix}_DATETIME", int(time.replace(tzinfo=time.tzinfo or UTC).timestamp())
        yield "HUEGATE_TIME", label.measured_at  # Seconds since 1970 cannot say that the zone is unknown.
    mode = [
        "%R" if reading.kind is Kind.REFLECTANCE else "%T",
        setup.aperture,
        setup.specular,
        setup.geometry,
        _UV.get(setup.uv or "", setup.uv),
    ]
    yield f"{prefix}_REFLPOINTS", len(reading.wavelengths)
    yield f"{prefix}_REFLINTERVAL", int(reading.wavelengths[1] - reading.wavelengths[0])
    yield f"{prefix}_REFLLOW", int(reading.wavelengths[0])
    yield f"{prefix}_VIEWING", " ".join(filter(None, mode))
    yield from ((f"{prefix}_INST_TYPE", setup.instrument), (f"{prefix}_INSTRUMENT_SERIAL_NO", setup.serial))
    yield from ((f"{prefix}_PATH_LENGTH", reading.path_length), (f"{prefix}_ANGLE", setup.angle))
    yield f"{prefix}_SPECULAR", None if setup.specular in ("SCI", "SCE") else setup.specular
    yield f"{prefix}_R", ",".join(map(number, reading.values[0] * 100))
    yield "HUEGATE_TOLERANCE", label.tolerance


def _line(key: str, value: object) -> str:
    """A reader drops a comma at the end of a line, so a value that ends in a comma gets a second one."""
    return f"{key}={value}," if str(value).endswith(",") else f"{key}={value}"


def write_qtx(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    lines, standards, batches = [], 0, 0
    for label, reading in items:
        if label.is_standard:
            lines.append(f"[STANDARD_DATA {standards}]")
            standards += 1
            batches = 0
        else:
            lines.append(f"[BATCH_DATA {batches}]")
            batches += 1
        lines += [_line(key, value) for key, value in _entries((label, reading), notes) if value is not None]
    return "".join(f"{line}\r\n" for line in lines).encode()
