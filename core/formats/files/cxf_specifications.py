"""A CxF3 ColorSpecification: how the values that name it were measured and computed."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.keywords import under
from huegate.core.formats.survey.statements import Said, Statement, Strength, says, stated
from huegate.core.messages import message
from huegate.core.readings import setup

_PLACE = message("cxf.its_specification", "its ColorSpecification")
_QUANTITIES = {"Reflectance": "reflectance", "Transmittance": "transmittance", "Emissive": "emission"}


class Specification(NamedTuple):
    """`angles` has what is said of each angle, where it lists several. `quantity` is for a custom spectrum."""

    said: Said = ()
    start: float | None = None
    step: float | None = None
    angles: tuple[Said, ...] = ()
    quantity: Said = ()


def _text(element: Element, path: str) -> str:
    """Return the text of the first element with this path, at any depth. It is empty if there is none."""
    return (element.findtext(f".//{path}") or "").strip()


def _lighting(element: Element) -> Iterator[Statement]:
    custom = element.find(".//CustomIlluminant")
    if custom is None and _text(element, "Illuminant") == "Custom":
        custom = element.find(".//Illuminant")
    if custom is not None:
        # Its name may be that of a standard illuminant, while its numbers are not.
        yield Statement("illuminant", (f"custom {custom.get('Name', '')}".strip(),), _PLACE, understood=False)
    else:
        yield from stated("illuminant", _text(element, "Illuminant"), _PLACE)
    yield from stated("observer", _text(element, "Observer"), _PLACE)


def _number(element: Element, path: str) -> float | None:
    return to_number(_text(element, path))


def _angle(element: Element) -> Said:
    """Return the angle that a BRDFAngle states. Light at 45° and an azimuth of 0° are usual, and go unsaid."""
    aspecular = _number(element, "Aspecular")
    if aspecular is None:
        return stated("angle", element.get("Notation") or "unnamed", _PLACE)
    lit, azimuth = _number(element, "IlluminationAngle"), _number(element, "Azimuth")
    angle = f"{aspecular:g}°"
    if lit != 45:
        angle += f" lit at {lit or 0:g}°"
    if azimuth:
        angle += f" azimuth {azimuth:g}°"
    return says(_PLACE, angle=angle)


def _geometry(element: Element) -> Said:
    sphere = _text(element, "SphereGeometry")
    if sphere == "Diffuse":
        return says(_PLACE, geometry="d/8")
    if sphere:
        return says(_PLACE, geometry="d/8") + stated("specular", sphere, _PLACE)
    lit = _number(element, "SingleAngle/IlluminationAngle")
    seen = _number(element, "SingleAngle/MeasurementAngle")
    if lit is not None and seen is not None:
        return says(_PLACE, geometry=f"{lit:g}/{seen:g}")
    other = _text(element, "UnknownGeometry")
    return stated("geometry", other, _PLACE) if "/" in other else under("conditions", "", other, _PLACE)


def _ultraviolet(element: Element) -> Said:
    polarized = _text(element, "DevicePolarization") in ("true", "1")
    named = "M3" if polarized else setup.uv(_text(element, "DeviceIllumination"))
    device_filter = _text(element, "DeviceFilter")
    if device_filter == "Filter_None":
        return says(_PLACE, uv=named) + says(_PLACE, Strength.CUSTOM, uv="included")
    return says(_PLACE, uv=named) + under("filter", "", device_filter, _PLACE)


def _instrument(element: Element) -> Said:
    """Return the instrument. A CxF3 file's L, a, b are CIELAB, whoever made the instrument."""
    model = " ".join(filter(None, [_text(element, "Manufacturer"), _text(element, "Model")]))
    return tuple(statement for statement in stated("instrument", model, _PLACE) if statement.fact != "lab_scale")


def specification_of(element: Element) -> Specification:
    said = (*_lighting(element), *_geometry(element), *_ultraviolet(element), *_instrument(element))
    for fact, tag in (("serial", "SerialNumber"), ("aperture", "Aperture"), ("backing", "Backing")):
        said += stated(fact, _text(element, tag), _PLACE)
    start = step = None
    grid = element.find(".//WavelengthRange")
    if grid is not None:
        start, step = to_number(grid.get("StartWL", "")), to_number(grid.get("Increment", ""))
    measurement_type = _text(element, "MeasurementType")
    quantity = next((quantity for word, quantity in _QUANTITIES.items() if word in measurement_type), None)
    angles = tuple(map(_angle, element.iter("BRDFAngle")))
    return Specification(said, start, step, angles, says(_PLACE, quantity=quantity))
