"""A CxF3 ColorSpecification: how the values that name it were measured and computed."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.keywords import under
from huegate.core.formats.survey.statements import Said, Statement, Strength, says, stated
from huegate.core.readings import setup

_PLACE = "its ColorSpecification"
_QUANTITIES = {"Reflectance": "reflectance", "Transmittance": "transmittance", "Emissive": "emission"}


class Specification(NamedTuple):
    """`angles` has what is said of each angle, where it lists several. `quantity` is for a custom spectrum."""

    said: Said = ()
    start: float | None = None
    step: float | None = None
    angles: tuple[Said, ...] = ()
    quantity: Said = ()


def _text(element: Element, path: str) -> str:
    return (element.findtext(f".//{path}") or "").strip()


def _lighting(element: Element) -> Iterator[Statement]:
    light, custom = element.find(".//Illuminant"), element.find(".//CustomIlluminant")
    if (
        own := custom if custom is not None else light if _text(element, "Illuminant") == "Custom" else None
    ) is not None:
        # Its name may be that of a standard illuminant, while its numbers are not.
        yield Statement("illuminant", (f"custom {own.get('Name', '')}".strip(),), _PLACE, understood=False)
    else:
        yield from stated("illuminant", _text(element, "Illuminant"), _PLACE)
    yield from stated("observer", _text(element, "Observer"), _PLACE)


def _angle(element: Element) -> Said:
    lit, off, azimuth = (to_number(_text(element, tag)) for tag in ("IlluminationAngle", "Aspecular", "Azimuth"))
    if off is None:
        return stated("angle", element.get("Notation") or "unnamed", _PLACE)
    return says(
        _PLACE,
        angle=f"{off:g}°" + f" lit at {lit or 0:g}°" * (lit != 45) + f" azimuth {azimuth or 0:g}°" * bool(azimuth),
    )


def _geometry(element: Element) -> Said:
    if sphere := _text(element, "SphereGeometry"):
        return says(_PLACE, geometry="d/8") + (() if sphere == "Diffuse" else stated("specular", sphere, _PLACE))
    lit, seen = (
        to_number(_text(element, f"SingleAngle/{angle}")) for angle in ("IlluminationAngle", "MeasurementAngle")
    )
    if lit is not None and seen is not None:
        return says(_PLACE, geometry=f"{lit:g}/{seen:g}")
    other = _text(element, "UnknownGeometry")
    return stated("geometry", other, _PLACE) if "/" in other else under("conditions", "", other, _PLACE)


def _ultraviolet(element: Element) -> Said:
    polarized = _text(element, "DevicePolarization") in ("true", "1")
    named = "M3" if polarized else setup.uv(_text(element, "DeviceIllumination"))
    if (chosen := _text(element, "DeviceFilter")) == "Filter_None":
        return says(_PLACE, uv=named) + says(_PLACE, Strength.CUSTOM, uv="included")
    return says(_PLACE, uv=named) + under("filter", "", chosen, _PLACE)


def specification_of(element: Element) -> Specification:
    model = " ".join(filter(None, [_text(element, "Manufacturer"), _text(element, "Model")]))
    said = (*_lighting(element), *_geometry(element), *_ultraviolet(element))
    said += tuple(s for s in stated("instrument", model, _PLACE) if s.fact != "lab_scale")
    for fact, tag in (("serial", "SerialNumber"), ("aperture", "Aperture"), ("backing", "Backing")):
        said += stated(fact, _text(element, tag), _PLACE)
    grid, kind = element.find(".//WavelengthRange"), _text(element, "MeasurementType")
    start, step = (None if grid is None else to_number(grid.get(key, "")) for key in ("StartWL", "Increment"))
    quantity = next((value for word, value in _QUANTITIES.items() if word in kind), None)
    angles = tuple(_angle(each) for each in element.iter("BRDFAngle"))
    return Specification(said, start, step, angles, says(_PLACE, quantity=quantity))
