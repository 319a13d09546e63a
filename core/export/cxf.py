"""CxF3. Elements are written in the order of the schema, and what it has no place for goes into tags."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item, as_lab, as_transmittance, number, on_even_grid
from huegate.core.export.tables import Extras
from huegate.core.formats.files.cxf import NAMESPACE, SPECTRA, TRIPLES
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.color_spaces import SPACE_OF
from huegate.core.messages import message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Notes
from huegate.core.readings.setup import Setup
from huegate.core.version import VERSION

_TAG_OF_SPACE = {space: tag for tag, (space, _) in TRIPLES.items()}
_TAGS = {kind: tag for tag, kind in SPECTRA.items()}
_TAGS |= {kind: _TAG_OF_SPACE[space] for kind, space in SPACE_OF.items() if space in _TAG_OF_SPACE}
_TYPES = {
    Kind.REFLECTANCE: "Spectrum_Reflectance",
    Kind.TRANSMITTANCE: "Spectrum_Transmittance",
    Kind.EMISSION: "Spectrum_Emissive",
}
_ILLUMINANTS = ("A", "B", "C", "D50", "D55", "D65", "D75", "E", "F2", "F3", "F7", "F9", "F10", "F11", "F12")
_M_CONDITIONS = {"M0": "M0_Incandescent", "M1": "M1_Daylight", "M2": "M2_UVExcluded", "M3": "M3_Polarized"}


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, f"cc:{tag}", attributes)
    element.text = None if text is None else str(text)
    return element


def _allowed(item: Item, notes: Notes) -> Batch:
    """Return the reading in a kind, on a grid and within a range that the schema allows."""
    label, reading = item
    if not reading.kind.spectral:
        if reading.conditions and reading.conditions.illuminant not in _ILLUMINANTS:
            raise InputError(
                message(
                    "export.cxf_illuminant",
                    'CxF has no name for the illuminant {illuminant} of "{name}". Use CGATS or CSV.',
                    illuminant=reading.conditions.illuminant,
                    name=label.name,
                )
            )
        if reading.kind is Kind.AGB or (reading.kind is Kind.XYZ and reading.values.min() < 0):
            reading = as_lab(reading)  # The schema allows no X, Y or Z below zero. L*, a*, b* say the same.
        values = np.maximum(reading.values, [0, -np.inf, -np.inf])
    else:
        reading = on_even_grid(as_transmittance(reading, notes), notes)
        lowest, highest = (-0.099, 2.999) if reading.kind.factor else (1e-12, None)
        values = np.clip(reading.values, lowest, highest)
    if not np.array_equal(values, reading.values):
        notes[message("export.cxf_clipped", "Values outside the range that CxF allows were clipped to it.")] = None
    return replace(reading, values=values)


def _aspecular_angle(setup: Setup) -> float | None:
    return to_number((setup.angle or "").removesuffix("°"))


def _geometry(parent: Element, reading: Batch) -> None:
    choice, setup = _add(parent, "GeometryChoice"), reading.setup
    aspecular = _aspecular_angle(setup)
    if aspecular is not None:
        angle = _add(_add(choice, "MultiAngle"), "BRDFAngle", Notation=f"45as{aspecular:g}")
        _add(angle, "IlluminationAngle", 45)
        _add(angle, "Aspecular", f"{aspecular:g}")
    elif setup.geometry in ("45/0", "0/45"):
        single = _add(choice, "SingleAngle")
        _add(single, "SingleAngleConfiguration", "Annular")
        for tag, degrees in zip(("IlluminationAngle", "MeasurementAngle"), setup.geometry.split("/"), strict=True):
            _add(single, tag, degrees)
    elif setup.specular in ("SCI", "SCE"):
        _add(choice, "SphereGeometry", "Specular_Included" if setup.specular == "SCI" else "Specular_Excluded")
    else:
        _add(choice, "UnknownGeometry", setup.geometry or "Unknown")


def _specification(parent: Element, name: str, reading: Batch) -> None:
    element, setup = _add(parent, "ColorSpecification", Id=name), reading.setup
    if reading.conditions:
        tristimulus = _add(element, "TristimulusSpec")
        _add(tristimulus, "Illuminant", reading.conditions.illuminant)
        _add(tristimulus, "Observer", f"{reading.conditions.observer}_Degree")
        _add(tristimulus, "Method", "unknown")
    measurement = _add(element, "MeasurementSpec")
    _add(measurement, "MeasurementType", _TYPES.get(reading.kind, "Colorimetric_Reflectance"))
    _geometry(measurement, reading)
    if reading.kind.spectral:
        start, second = reading.wavelengths[:2]
        _add(measurement, "WavelengthRange", StartWL=f"{start:g}", Increment=f"{second - start:g}")
    for tag, text in (("Aperture", setup.aperture), ("Backing", setup.backing)):
        if text:
            _add(measurement, tag, text)
    _device(measurement, setup)


def _device(parent: Element, setup: Setup) -> None:
    uv = {"included": "Filter_None", "excluded": "Filter_UVExcluded"}.get(setup.uv or "")
    device = {
        "Model": setup.instrument,
        "SerialNumber": setup.serial,
        "DeviceFilter": uv,
        "DeviceIllumination": _M_CONDITIONS.get(setup.uv or ""),
    }
    if stated := {tag: text for tag, text in device.items() if text}:
        holder = _add(parent, "Device")
        for tag, text in stated.items():
            _add(holder, tag, text)


def _not_in_the_schema(setup: Setup) -> dict[str, str | None]:
    """Return the settings for which a ColorSpecification has no place. Without tags, they would be lost."""
    angled = _aspecular_angle(setup) is not None
    sphere = not angled and setup.geometry not in ("45/0", "0/45") and setup.specular in ("SCI", "SCE")
    return {
        "Angle": None if angled else setup.angle,
        "Geometry": setup.geometry if angled else None,
        "Specular": None if sphere else setup.specular,
        "UV": None if setup.uv in ("included", "excluded", *_M_CONDITIONS) else setup.uv,
    }


def _object(parent: Element, item: Item, specification: str, now: str) -> None:
    label, reading = item
    element = _add(
        parent,
        "Object",
        ObjectType="Standard" if label.is_standard else "Trial",
        Name=label.name,
        Id=f"c{len(parent) + 1}",
    )
    _add(element, "CreationDate", datetime.fromisoformat(label.measured_at or now).isoformat())
    value = _add(_add(element, "ColorValues"), _TAGS[reading.kind], ColorSpecification=specification)
    if reading.kind.spectral:
        value.set("StartWL", f"{reading.wavelengths[0]:g}")
        value.text = " ".join(map(number, reading.values[0]))
    else:
        _, axes = TRIPLES[_TAGS[reading.kind]]
        for axis, coordinate in zip(axes, reading.values[0], strict=True):
            _add(value, axis, number(coordinate))
    extra = {
        "Standard": label.standard,
        "Lot": label.lot,
        "PathLength": reading.path_length,
        "Tolerance": label.tolerance,
        **_not_in_the_schema(reading.setup),
    }
    tags = _add(element, "TagCollection", Name="Huegate")
    # CreationDate is compulsory, so a tag says whether it is really the time of measurement.
    _add(tags, "Tag", Name="MeasuredAt", Value=label.measured_at or "")
    for name, stated in extra.items():
        if stated:
            _add(tags, "Tag", Name=name, Value=str(stated))


def write_cxf(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    root, now = Element("cc:CxF", {"xmlns:cc": NAMESPACE}), datetime.now(UTC).isoformat(timespec="seconds")
    information = _add(root, "FileInformation")
    _add(information, "Creator", f"Huegate {VERSION}")
    _add(information, "CreationDate", now)
    resources = _add(root, "Resources")
    objects, specifications = _add(resources, "ObjectCollection"), _add(resources, "ColorSpecificationCollection")
    names: dict[object, str] = {}
    for label, given in items:
        reading = _allowed((label, given), notes)
        key = (reading.kind, reading.conditions, reading.setup, reading.wavelengths[:2].tobytes())
        if key not in names:
            names[key] = f"s{len(names) + 1}"
            _specification(specifications, names[key], reading)
        _object(objects, (label, reading), names[key], now)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))
