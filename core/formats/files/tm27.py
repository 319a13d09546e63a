"""IES TM-27 (.spdx): one spectrum, with a header that describes it."""

import re
from xml.etree.ElementTree import Element

import numpy as np

from huegate.core.fields import clean
from huegate.core.formats.files import xml
from huegate.core.formats.files.sections import spectrum_values
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Said, Strength, says, stated
from huegate.core.readings.collection import Label

_OF_LIGHT = ("relative", "flux", "radiantflux", "exitance", "intensity", "irradiance", "radiance")


def detect(head: str) -> bool:
    return xml.detect(head) and bool(re.search(r"<(\w+:)?IESTM27", head[:2000], re.IGNORECASE))


def _quantity(text: str) -> Said:
    if text.lower().replace(" ", "") in _OF_LIGHT:
        return says("SpectralQuantity", quantity="emission")
    return stated("quantity", text, "SpectralQuantity")


def _distribution(draft: Draft, margins: Margins, line: int, element: Element, label: Label) -> None:
    points = [each for each in element.iter() if xml.local(each.tag) == "SpectralData"]
    said = says("the format", Strength.CUSTOM, scale="fraction")
    for key, value in (pair for pair in xml.keywords(element) if pair[0] != "SpectralData"):
        said += _quantity(value) if key == "SpectralQuantity" else margins.keyword(line, key, value)
    cells = [text for point in points for text in (point.get("wavelength", ""), point.text or "")]
    if (numbers := spectrum_values(draft, line, label.name, cells)) is not None:
        draft.add([label._replace(line=line)], numbers[1::2], np.ascontiguousarray(numbers[::2]), said)


def read(draft: Draft, text: str) -> None:
    margins, header, spectra = Margins(draft), dict[str, str](), []
    for line, element in xml.elements(draft, text, lambda path: len(path) == 2):
        if found := [each for each in element.iter() if any(xml.local(part.tag) == "SpectralData" for part in each)]:
            spectra += [(line, each) for each in found]
            continue
        if xml.local(element.tag) == "SpectralData":
            raise draft.error(line, "a SpectralData stands outside any SpectralDistribution")
        for key, value in xml.keywords(element):
            header[key] = clean(value)
            margins.line(line, [value] if key == xml.COMMENT else [f"{key}:", value])
    name = header.get("Description") or header.get("CatalogNumber")
    draft.state(stated("instrument", header.get("MeasurementEquipment", ""), "MeasurementEquipment"))
    label = Label((name or draft.stem)[:200], measured_at=header.get("ReportDate"), guessed=not name)
    for line, element in spectra:
        _distribution(draft, margins, line, element, label)
