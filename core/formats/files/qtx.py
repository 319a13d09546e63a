"""Datacolor QTX: a section for each standard and each batch."""

import re
from collections import Counter
from datetime import UTC, datetime

import numpy as np

from huegate.core.fields import clean
from huegate.core.formats.files.sections import Section, bare_key, other_entries, sections, spectrum_values
from huegate.core.formats.parsing.text import to_number, to_numbers
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Check, Draft
from huegate.core.formats.survey.keywords import under
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Strength, says, stated, values_of
from huegate.core.readings.collection import Label

_PREFIX = "^(STD|BAT)_"
_OF_THE_STANDARD = ("STD_R", "STD_X", "STD_Y", "STD_Z")
_BY_CUSTOM = (*says("the format", Strength.CUSTOM, quantity="reflectance"), *says("the format", scale="percent"))
_READ = (
    *("NAME", "R", "REFLLOW", "REFLINTERVAL", "REFLPOINTS", "DATETIME", "VIEWING", "X", "Y", "Z", "CORD_ILLUM", "LOT"),
    *("INST_TYPE", "INSTRUMENT_SERIAL_NO", "CMC_L", "CMC_C", "HUEGATE_TIME", "HUEGATE_TOLERANCE"),
    *("R0", "TOL_VALUES", "TOL_PARAMS", "GENTOL_VALUE", "PLOT_COLOR_SPACE", "PLOT_COLOR_SPACE_CORD"),  # No part of it.
)


def detect(head: str) -> bool:
    return bool(
        re.search(r"^[ \t]*\[(STANDARD|BATCH)", head, re.M | re.I)
        and re.search(r"^[ \t]*(STD|BAT)_\w+ *=", head, re.M | re.I)
    )


def _time(text: str) -> str | None:
    seconds = to_number(text)
    return datetime.fromtimestamp(seconds, UTC).isoformat() if seconds and 0 < seconds < 1e10 else None


def _tolerance(entries: dict[str, str]) -> str | None:
    """The CMC weights, which come with no limit; or the whole specification, if Huegate wrote the file."""
    if entries.get("HUEGATE_TOLERANCE") or not (entries.get("CMC_L") and entries.get("CMC_C")):
        return entries.get("HUEGATE_TOLERANCE")
    lighting = stated("illuminant", entries.get("CORD_ILLUM", ""))
    light, observer = (values_of(lighting, fact) for fact in ("illuminant", "observer"))
    conditions = f",illuminant={light[0]},observer={observer[0]}" if light and observer else ""
    return f"cmc:l={entries['CMC_L']},c={entries['CMC_C']}{conditions}"


def _record(draft: Draft, margins: Margins, section: Section) -> None:
    is_standard = section.name.startswith("STANDARD")
    raw = {entry.key: entry.value.removesuffix(",") for entry in section.entries}
    # A batch may repeat its standard's entries, and one dialect gives a standard a batch's.
    of_section = {key: value for key, value in raw.items() if is_standard or key not in _OF_THE_STANDARD}
    entries = {bare_key(key, _PREFIX): value for key, value in sorted(of_section.items(), reverse=True) if value}
    standard = clean(raw.get("STD_NAME", "")) or None
    name = (standard if is_standard else clean(raw.get("BAT_NAME", ""))) or f"Sample {len(draft.labels) + 1}"
    spectra = [entry for entry in section.entries if entry.key in of_section and bare_key(entry.key, _PREFIX) == "R"]
    line = spectra[0].line if spectra else section.line
    counts = Counter(key for key, _ in {(entry.key, entry.value) for entry in section.entries if entry.value})
    if twice := next((key for key, count in counts.items() if count > 1), len(spectra) > 1 and "R"):
        return draft.bad_row(line, f'"{name}" has two different entries {twice}')
    start, step, count = (to_number(entries.get(key, "")) for key in ("REFLLOW", "REFLINTERVAL", "REFLPOINTS"))
    if "R" not in entries or not start or not step or not 0 < step < 1000:
        return draft.bad_row(line, f'"{name}" lacks its spectrum, or its REFLLOW or REFLINTERVAL')
    cells = entries["R"].rstrip(", ").split(",")
    if count is not None and count != len(cells):
        return draft.bad_row(line, f'"{name}" declares {count:g} points and holds {len(cells)}')
    if (values := spectrum_values(draft, line, name, cells)) is None:
        return None
    label = Label(
        name=name,
        line=line,
        measured_at=entries.get("HUEGATE_TIME") or _time(entries.get("DATETIME", "")),
        lot=None if is_standard else clean(entries.get("LOT", "")) or name,
        standard=standard,
        is_standard=is_standard,
        tolerance=_tolerance(entries) if is_standard else None,
    )
    facts = (
        *(s._replace(strength=Strength.STATED) for s in under("conditions", "", entries.get("VIEWING", ""), "VIEWING")),
        *stated("instrument", entries.get("INST_TYPE", ""), "INST_TYPE"),
        *stated("serial", entries.get("INSTRUMENT_SERIAL_NO", ""), "INSTRUMENT_SERIAL_NO"),
        *other_entries(margins, section, _READ, _PREFIX),
        *_BY_CUSTOM,
    )
    # The light of these X, Y, Z is seldom given, and varies within a file.
    xyz = to_numbers([entries.get(axis, "") for axis in "XYZ"]) if "Y" in entries else np.full(3, np.nan)
    check = Check(Space.XYZ, (), "its record", any_light=True), xyz
    return draft.add([label], values, start + step * np.arange(len(values)), facts, [check])


def read(draft: Draft, text: str) -> None:
    margins = Margins(draft)
    for section in sections(draft, margins, text):
        if section.name.startswith(("STANDARD", "BATCH")):
            _record(draft, margins, section)
        elif not draft.ignores(section.name):
            draft.state(other_entries(margins, section, (), _PREFIX))
