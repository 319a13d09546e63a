"""CxF3 (ISO 17972): objects with color values, and the specifications that those name."""

from collections.abc import Iterator
from math import hypot
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.fields import clean
from huegate.core.formats import limits
from huegate.core.formats.files import xml
from huegate.core.formats.files.cxf_specifications import Specification, specification_of
from huegate.core.formats.files.sections import spectrum_values
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import keyed, role_of
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.number_sets import ValueSet, choose
from huegate.core.formats.survey.statements import Said, Strength, says, stated, values_of
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Claim, Label
from huegate.core.vocabulary.lookup import meaning_of

NAMESPACE = "http://colorexchangeformat.com/CxF3-core"
SPECTRA = {
    "ReflectanceSpectrum": Kind.REFLECTANCE,
    "TransmittanceSpectrum": Kind.TRANSMITTANCE,
    "EmissiveSpectrum": Kind.EMISSION,
}
TRIPLES = {
    "ColorCIELab": (Space.LAB, ("L", "A", "B")),
    "ColorCIEXYZ": (Space.XYZ, ("X", "Y", "Z")),
    "ColorCIExyY": (Space.XYY, ("x", "y", "Y")),
    "ColorCIELCh": (Space.LCH, ("L", "C", "H")),
    "ColorCIELuv": (Space.LUV, ("L", "U", "V")),
}
_FOR_DISPLAY = ("ColorSRGB", "ColorAdobeRGB", "ColorDensity")  # Beside a reading, these add nothing to it.
_OWN_TAGS = (
    "samplename",
    "standard",
    "lot",
    "tolerance",
    "measuredat",
    "pathlength",
    "sampleid",
    "row",
    "column",
    "page",
)
_COLLECTIONS = ("Resources", "ObjectCollection", "ColorSpecificationCollection")


class _Value(NamedTuple):
    """One set of numbers of an object. `specification` names an element that comes later in the file."""

    tag: str
    name: str
    specification: str
    numbers: FloatArray
    grid: FloatArray | float | None  # Its wavelengths, or its first.
    time: str | None


class _Object(NamedTuple):
    """`unread` are its kinds of color value that are not read, and `reference` is its standard's Id."""

    label: Label
    values: list[_Value]
    unread: list[str]
    reference: str
    said: Said


def _values(draft: Draft, line: int, name: str, element: Element) -> Iterator[_Value]:
    for value in element.iter():
        if value.tag in SPECTRA:
            cells = (value.text or "").split()
        elif value.tag == "CustomSpectrum":
            cells = [text for point in value for text in (point.get("WL", ""), point.text or "")]
        elif value.tag in TRIPLES:
            cells = [value.findtext(axis) or "" for axis in TRIPLES[value.tag][1]]
        else:
            continue
        if (numbers := spectrum_values(draft, line, name, cells)) is not None:
            custom = value.tag == "CustomSpectrum"
            yield _Value(
                tag=value.tag,
                name=value.get("Name", ""),
                specification=value.get("ColorSpecification", ""),
                numbers=numbers[1::2] if custom else numbers,
                grid=numbers[::2] if custom else to_number(value.get("StartWL", "")),
                time=value.get("MeasureDate"),
            )


def _claims(element: Element) -> Iterator[Claim]:
    for delta in element.iterfind("ColorDifferenceValues/DeltaCIELab"):
        given = {part.tag: abs(to_number(part.text or "") or 0) for part in delta}
        parts = [hypot(*(given.get(tag, 0) for tag in ("dL", *pair))) for pair in (("dA", "dB"), ("dC", "dH"))]
        yield Claim("DeltaCIELab", delta_e=max([*parts, *(size for tag, size in given.items() if tag[:2] == "dE")]))


def _object(draft: Draft, line: int, element: Element, number: int) -> _Object:
    tags = {tag.get("Name", "").casefold(): clean(tag.get("Value", "")) for tag in element.iter("Tag")}
    name = tags.get("samplename") or clean(element.get("Name", ""))
    label = Label(
        name=name or f"Sample {number}",
        line=line,
        # Where Huegate wrote the file, a tag says whether the compulsory date is the time of measurement.
        measured_at=tags.get("measuredat", element.findtext("CreationDate")) or None,
        lot=tags.get("lot") or None,
        standard=tags.get("standard") or None,
        is_standard=element.get("ObjectType", "").casefold() == "standard",
        tolerance=tags.get("tolerance"),
        guessed=not name,
    )
    notes = (part for part in element if part.tag in ("Comment", "TagCollection", "PhysicalAttributes"))
    others = [pair for part in notes for pair in xml.keywords(part) if pair[0].casefold() not in _OWN_TAGS]
    said = tuple(statement for key, value in others for statement in keyed(key, value, f'the tag "{key}"'))
    verdicts = ((key, meaning_of("verdicts", value)) for key, value in others if role_of(key) == "verdict")
    failed = (Claim(key) for key, verdict in verdicts if verdict in ("fail", "short_fail"))
    claims = tuple(claim for claim in (*_claims(element), *failed) if not draft.ignores(claim.part))
    draft.claimed |= bool(claims)
    kinds = [value.tag for value in element.iterfind("ColorValues/*")] + [
        each.tag for each in element.iterfind("ColorDifferenceValues/*")
    ]
    references = (
        each.get("StandardRef") or (each.text if each.tag == "StandardRef" else "") for each in element.iter()
    )
    return _Object(
        label=label._replace(claims=claims),
        values=list(_values(draft, line, label.name, element)),
        unread=[xml.local(tag) for tag in kinds if tag not in (*SPECTRA, *TRIPLES, "CustomSpectrum")],
        reference=next(filter(None, references), "").strip(),
        said=said + stated("path_length", tags.get("pathlength", ""), 'the tag "PathLength"'),
    )


def _value_set(draft: Draft, each: _Object, place: int, known: dict[str, Specification]) -> ValueSet | None:
    value, label = each.values[place], each.label
    if (specification := known.get(value.specification)) is None and known:
        draft.bad_row(
            label.line, f'"{label.name}" names the ColorSpecification "{value.specification}", which is missing'
        )
        return None
    specification = specification or Specification()
    said, angles = specification.said + each.said, specification.angles
    if angles:  # With several, the values of one kind are in the order of the angles, or are named after them.
        kin = [
            n
            for n, other in enumerate(each.values)
            if (other.tag, other.specification) == (value.tag, value.specification)
        ]
        by_name = [
            angle for angle in angles if values_of(angle, "angle") == values_of(stated("angle", value.name), "angle")
        ]
        said += (
            by_name[0]
            if by_name
            else angles[kin.index(place) % len(angles)]
            if len(angles) in (1, len(kin))
            else sum(angles, ())
        )
    if value.tag in TRIPLES:
        return ValueSet(value.tag, (place,), TRIPLES[value.tag][0], said=said + says(value.tag, lab_scale="CIELAB"))
    if isinstance(grid := value.grid, np.ndarray):
        said += specification.quantity
    elif (start := grid or specification.start) and specification.step and 0 < specification.step < 1000:
        grid = start + specification.step * np.arange(len(value.numbers))
        said += says(value.tag, quantity=SPECTRA[value.tag].value)
    else:
        draft.bad_row(label.line, f'"{label.name}" has no StartWL and Increment in its ColorSpecification')
        return None
    return ValueSet(value.tag, (place,), grid=grid, said=said + says("the format", Strength.CUSTOM, scale="fraction"))


def _add(draft: Draft, each: _Object, known: dict[str, Specification]) -> None:
    """Every spectrum of an object, checked by its other values; if it has none, the fullest of those."""
    label, unread = each.label, [tag for tag in each.unread if tag not in (*_FOR_DISPLAY, "DeltaCIELab", "DeltaCustom")]
    if each.unread and (not each.values or any(tag.startswith("Private") for tag in unread)) and not label.is_standard:
        cause = f'"{label.name}" holds {", ".join(dict.fromkeys(each.unread))}, from which no reading can be made'
        draft.doubt(label.line, cause, "Export it with its spectrum or its L*, a*, b*.", label.name)
    elif not each.values:
        draft.unused(f'the standard "{label.name}"' if each.unread else "objects with no color values")
    else:
        draft.unused(*(tag for tag in each.unread if tag != "DeltaCIELab"))
    sets = [found for place in range(len(each.values)) if (found := _value_set(draft, each, place, known))]
    for reading in choose(sets, draft.expectation.conditions, every_spectrum=True).readings if sets else ():
        own, value = reading.values, each.values[reading.values.columns[0]]
        checks = [(check, each.values[other.columns[0]].numbers) for check, other in reading.checks]
        timed = label._replace(measured_at=value.time or label.measured_at)
        draft.add([timed], value.numbers, own.space or own.grid, own.said, checks)


def _wanted(draft: Draft, path: list[str]) -> bool:
    if len(path) == 1 and path[0] != f"{NAMESPACE} CxF":
        raise draft.error(1, "this is XML, but not CxF3 or IES TM-27. Export it as CxF3, CGATS or a table")
    return len(path) > 1 and path[-1] not in (*_COLLECTIONS, "CustomResources")


def _aside(draft: Draft, margins: Margins, line: int, element: Element) -> None:
    """Anything that is neither an object nor a specification."""
    tag = xml.local(element.tag)
    if any(xml.local(each.tag) in (*SPECTRA, *TRIPLES, "CustomSpectrum") for each in element.iter()):
        draft.doubt(line, f"the element {tag} holds color values, but is no object", "Export them as objects.", tag)
    elif element.tag in ("FileInformation", xml.COMMENT):
        said = (margins.keyword(line, "" if key == xml.COMMENT else key, value) for key, value in xml.keywords(element))
        draft.state(statement for each in said for statement in each if statement.fact != "lab_scale")
    else:
        draft.unused(tag)


def read(draft: Draft, text: str) -> None:
    objects, specifications, standards = list[_Object](), dict[str, Specification](), dict[str, str]()
    margins, last_standard = Margins(draft), None
    for line, element in xml.elements(draft, text, lambda path: _wanted(draft, path)):
        if element.tag == "ColorSpecification":
            if (name := element.get("Id", "")) in specifications:
                raise draft.error(line, f'there are two ColorSpecifications with the Id "{name}"')
            specifications[name] = specification_of(element)
        elif element.tag == "Object":
            each = _object(draft, line, element, len(objects) + 1)
            label, role = each.label, element.get("ObjectType", "").casefold()
            standards[element.get("Id", "")] = (label.standard if label.is_standard else None) or label.name
            last_standard = label.standard or label.name if label.is_standard else last_standard
            ours = any(tag.get("Name") == "MeasuredAt" for tag in element.iter("Tag"))
            follows = last_standard if role in ("standard", "trial", "sample", "batch") and not ours else None
            objects.append(each._replace(label=label._replace(standard=label.standard or follows)))
            limits.check(len(objects), limits.SAMPLES, "samples", draft.source)
        else:
            _aside(draft, margins, line, element)
    for each in objects:
        # A reference that leads nowhere is no reason to take the standard that happens to stand above.
        standard = standards.get(each.reference, each.reference) if not each.label.is_standard else None
        _add(draft, each._replace(label=each.label._replace(standard=standard or each.label.standard)), specifications)
