"""X-Rite Color Master (MIF and XTF): a section names a standard or a sample, and measurements follow.

The files give no wavelengths. Their 31 values are 400–700 nm; any other count is refused.
"""

import re
from collections.abc import Sequence

import numpy as np

from huegate.core.fields import clean
from huegate.core.formats.files.sections import Entry, other_entries, sections, spectrum_values
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Said, Statement, Strength, says, stated, values_of
from huegate.core.readings.collection import Label
from huegate.core.readings.setup import specular

_GRID = np.arange(400.0, 701, 10)
_CONTACTS = ("ADD1", "ADD2", "ADD3", "CITY", "STAT", "ZIPC", "COUN", "PROV", "CONT", "PHON", "FAXN", "EMAIL")
_CONTACT = re.compile(rf"^((?:{'|'.join(_CONTACTS)})=|CUST=[^`\n]*`).+$", re.M | re.I)
_READ = (*_CONTACTS, "NAME", "LOTN", "LOT", "TOLR", "ANGL", "ANGLE", "ANGLES", "INST", "REFL", "MEAS", "STD")
_TOLERANCES = {("CMC", 3): "cmc:l={},c={},max={}", ("DE", 1): "de76:max={}"}
_NOT_READINGS = ("", "FILE INFO", "CUSTOMER", "MEASUREMENT")
_CUSTOM = (*says("the format", Strength.CUSTOM, quantity="reflectance"), *says("the format", scale="percent"))


def _has(head: str, entry: str) -> bool:
    return bool(
        re.search(r"(?im)^[ \t]*\[(FILE INFO|MEASUREMENT|STANDARD)\]", head)
        and re.search(rf"(?im)^[ \t]*{entry}", head)
    )


def is_mif(head: str) -> bool:
    return _has(head, "ANGLE? *=") and not is_xtf(head)


def is_xtf(head: str) -> bool:
    return _has(head, r"REFL *= *\d+`")


def without_contacts(text: str) -> str:
    return _CONTACT.sub(r"\1", text)


def _tolerance(draft: Draft, entry: Entry) -> str | None:
    """`In CMC D65/10 2 1 1` is the specular mode, the formula, the conditions, then l, c and the limit.

    `DE`, which is ΔE*ab, has only the limit.
    """
    parts = entry.value.split()
    light, observer = (
        values_of(stated("illuminant", "".join(parts[2:3])), fact) for fact in ("illuminant", "observer")
    )
    numbers = [to_number(part) for part in parts[3:]]
    form = _TOLERANCES.get(("".join(parts[1:2]).upper(), len(numbers)))
    if not form or None in numbers or not (light and observer):
        draft.notes.append(f"The tolerance on line {entry.line} is of a kind that is not read.")
        return None
    mode = f",specular={specular(parts[0])}" if specular(parts[0]) else ""
    return form.format(*numbers) + f",illuminant={light[0]},observer={observer[0]}{mode}"


def _spectrum(draft: Draft, line: int, label: Label, cells: Sequence[str], said: Said) -> None:
    if len(cells) != len(_GRID):
        draft.bad_row(line, f'"{label.name}" holds {len(cells)} values, and only 31 (400–700 nm) can be placed')
    elif (values := spectrum_values(draft, line, label.name, list(cells))) is not None:
        draft.add([label._replace(line=line)], values, _GRID, said + _CUSTOM)


def _viewing(angle: str) -> Said:
    if mode := specular(angle):
        return says("ANGL", geometry="d/8", specular=mode)
    if angle == "45":
        return says("ANGL", geometry="45/0", angle="45°")
    return says("ANGL", geometry=clean(f"45/{angle} aspecular")) + stated("angle", angle, "ANGL")


def read_mif(draft: Draft, text: str) -> None:
    label, margins, of_label = Label(draft.stem, guessed=True), Margins(draft), Said()
    for section in sections(draft, margins, text):
        entries = {entry.key: clean(entry.value) for entry in section.entries}
        name = entries.get("NAME") or entries.get("LOTN") or entries.get("DESC") or f"Sample {len(draft.labels) + 1}"
        others = other_entries(margins, section, _READ)
        if section.name == "STANDARD":
            tolerances = [_tolerance(draft, entry) for entry in section.entries if entry.key == "TOLR" and entry.value]
            label = Label(name, standard=name, is_standard=True, tolerance=" | ".join(filter(None, tolerances)) or None)
        elif section.name not in _NOT_READINGS:  # Whatever else it is, what follows is not the standard.
            label = Label(name, lot=entries.get("LOTN") or entries.get("LOT") or name, standard=label.standard)
        elif section.name != "MEASUREMENT":
            draft.state(others)
        of_label = of_label if section.name in _NOT_READINGS else others
        for entry in (entry for entry in section.entries if entry.key == "ANGL"):
            angle, *cells = entry.value.split() or [""]
            facts = (*_viewing(angle), *stated("instrument", entries.get("INST", ""), "INST"), *others, *of_label)
            _spectrum(draft, entry.line, label, cells, facts)


def _numbered_viewing(number: str, count: str) -> Said:
    """XTF only numbers its angles. A sphere has two: with the specular component, and then without."""
    if count == "2" and number in ("0", "1"):
        return says("the format", Strength.MENTIONED, geometry="d/8", specular=("SCI", "SCE")[int(number)])
    return () if (count, number) == ("1", "0") else (Statement("angle", (f"number {number}",), "REFL"),)


def read_xtf(draft: Draft, text: str) -> None:
    """An entry whose first field is text names a standard or a sample, and its spectra follow."""
    label, margins, count = Label(draft.stem, guessed=True), Margins(draft), "1"
    for section in sections(draft, margins, text):
        records = [entry for entry in section.entries if "`" in entry.value]
        others = other_entries(
            margins, section, (*_READ, "TOL", "ALT", *(e.key for e in records if e.value.count("`") < 13))
        )
        if section.name in _NOT_READINGS[:3]:
            count = next((entry.value for entry in section.entries if entry.key == "ANGLES"), count)
            draft.state(others)
        elif section.name != "MEASUREMENT":
            unnamed = f"Sample {len(draft.labels) + 1}"
            is_standard = section.name in ("STANDARD", "ALT STANDARD")
            label = Label(unnamed, standard=label.standard, is_standard=is_standard, guessed=True)
            if alternate := next((clean(e.value.strip("`")) for e in section.entries if e.key == "ALT"), None):
                label = label._replace(name=f"{label.standard or ''} {alternate}".strip(), guessed=False)
        for entry in (each for each in records if each.key == "REFL" or section.name not in _NOT_READINGS[1:3]):
            first, *cells = map(str.strip, entry.value.rstrip("` ").split("`"))
            if entry.key == "REFL":
                _spectrum(draft, entry.line, label, cells, _numbered_viewing(first, count) + others)
            elif entry.key == "STD" and section.name == "STANDARD":
                label = Label(name := clean(first) or label.name, standard=name, is_standard=True)
            elif entry.key.startswith(("SAM", "SMP", "TRI", "BAT", "LOT")) or (
                label.guessed and not label.is_standard and entry.key not in ("MEAS", "TOL", "TAGS", "NOTE")
            ):
                label = Label(name := clean(first) or label.name, lot=name, standard=label.standard)
