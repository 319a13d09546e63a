"""X-Rite Color Master (MIF and XTF): a section names a standard or a sample, and measurements follow.

The files give no wavelengths. Their 31 values are 400–700 nm; any other count is refused.
"""

import re

import numpy as np

from huegate.core.color.weights import FEWEST_BANDS
from huegate.core.fields import clean
from huegate.core.formats.files.sections import Entry, Section, other_entries, sections, spectrum_values
from huegate.core.formats.parsing.text import is_missing, to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import THE_FORMAT, Said, Statement, Strength, says, stated, values_of
from huegate.core.messages import counted, message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.collection import Label
from huegate.core.readings.setup import specular

_GRID = np.arange(400.0, 701, 10)
_CONTACTS = ("ADD1", "ADD2", "ADD3", "CITY", "STAT", "ZIPC", "COUN", "PROV", "CONT", "PHON", "FAXN", "EMAIL")
_CONTACT = compiled_on_use(rf"^((?:{'|'.join(_CONTACTS)})=|CUST=[^`\n]*`).+$", re.M | re.I)
_READ = (*_CONTACTS, "NAME", "LOTN", "LOT", "TOLR", "ANGL", "ANGLE", "ANGLES", "INST", "REFL", "MEAS", "STD")
# By the formula's name, and by how many numbers follow it.
_TOLERANCES = {("CMC", 3): "cmc:l={},c={},max={}", ("DE", 1): "de76:max={}"}
_ABOUT_THE_FILE = ("FILE INFO", "CUSTOMER")
_GENERAL = ("", *_ABOUT_THE_FILE)  # The sections that speak of all readings. The first section has no name.
_SAMPLE_KEYS = ("SAM", "SMP", "TRI", "BAT", "LOT")  # In XTF, the key that names a sample begins with one of these.
_BY_CUSTOM = says(THE_FORMAT, Strength.CUSTOM, quantity="reflectance") + says(THE_FORMAT, scale="percent")


def _has(head: str, entry: str) -> bool:
    """Whether a file's start has one of Color Master's sections, and an entry that fits this pattern."""
    return bool(
        re.search(r"(?im)^[ \t]*\[(FILE INFO|MEASUREMENT|STANDARD)\]", head)
        and re.search(rf"(?im)^[ \t]*{entry}", head)
    )


def is_mif(head: str) -> bool:
    return _has(head, "ANGLE? *=") and not is_xtf(head)


def is_xtf(head: str) -> bool:
    return _has(head, r"REFL *= *\d+`")


def without_contacts(text: str) -> str:
    """Return a file's text without its customers' addresses and contact details."""
    return _CONTACT.sub(r"\1", text)


def _tolerance(draft: Draft, entry: Entry) -> str | None:
    """Return a TOLR entry in Huegate's short form. If its kind is not known, add a note and return None.

    `In CMC D65/10 2 1 1` is the specular mode, the formula, the conditions, then l, c and the limit.
    `DE`, which is ΔE*ab, has only the limit.
    """
    parts = entry.value.split()
    if len(parts) > 3:
        mode, formula, conditions, *cells = parts
        lighting = stated("illuminant", conditions)
        illuminants, observers = values_of(lighting, "illuminant"), values_of(lighting, "observer")
        numbers = [to_number(cell) for cell in cells]
        form = _TOLERANCES.get((formula.upper(), len(numbers)))
        if form and None not in numbers and illuminants and observers:
            tolerance = form.format(*numbers) + f",illuminant={illuminants[0]},observer={observers[0]}"
            return f"{tolerance},specular={specular(mode)}" if specular(mode) else tolerance
    draft.notes.append(
        message(
            "color_master.unknown_tolerance",
            "The tolerance on line {line} is of a kind that is not read.",
            line=entry.line,
        )
    )
    return None


def _add_spectrum(draft: Draft, line: int, label: Label, cells: list[str], said: Said) -> None:
    label = label._replace(line=line)
    if len(cells) != len(_GRID) and not all(map(is_missing, cells)):
        cause = counted(
            "color_master.value_count",
            '"{name}" holds {count} value, and only 31 (400–700 nm) can be placed',
            '"{name}" holds {count} values, and only 31 (400–700 nm) can be placed',
            len(cells),
            name=label.name,
        )
        draft.bad_row(line, cause)
        return
    values = spectrum_values(draft, label, cells)
    if values is not None:
        draft.add([label], values, _GRID, said + _BY_CUSTOM)


def _viewing(angle: str) -> Said:
    """Return the geometry that the first word of a MIF measurement stands for: a specular mode, or an angle."""
    if mode := specular(angle):
        return says("ANGL", geometry="d/8", specular=mode)
    if angle == "45":
        return says("ANGL", geometry="45/0", angle="45°")
    return says("ANGL", geometry=clean(f"45/{angle} aspecular")) + stated("angle", angle, "ANGL")


def _mif_label(draft: Draft, section: Section, standard: str | None) -> Label:
    """Return the label that a section gives to the measurements below it. `standard` is the last one above."""
    values = {entry.key: clean(entry.value) for entry in section.entries}
    name = values.get("NAME") or values.get("LOTN") or values.get("DESC") or f"Sample {len(draft.labels) + 1}"
    if section.name != "STANDARD":  # Whatever else it is, what follows is not the standard.
        return Label(name, lot=values.get("LOTN") or values.get("LOT") or name, standard=standard)
    tolerances = [_tolerance(draft, entry) for entry in section.entries if entry.key == "TOLR" and entry.value]
    return Label(name, standard=name, is_standard=True, tolerance=" | ".join(filter(None, tolerances)) or None)


def read_mif(draft: Draft, text: str) -> None:
    margins = Margins(draft)
    label = Label(draft.stem, guessed=True)
    said_of_label: Said = ()
    for section in sections(draft, margins, text):
        said_of_section = other_entries(margins, section, _READ)
        if section.name in _GENERAL:
            draft.state(said_of_section)
        elif section.name != "MEASUREMENT":
            label = _mif_label(draft, section, label.standard)
            said_of_label = said_of_section
        instrument = {entry.key: entry.value for entry in section.entries}.get("INST", "")
        for entry in section.entries:
            if entry.key == "ANGL":
                angle, *cells = entry.value.split() or [""]
                said = _viewing(angle) + stated("instrument", instrument, "INST") + said_of_section + said_of_label
                _add_spectrum(draft, entry.line, label, cells, said)


def _numbered_viewing(number: str, angle_count: str) -> Said:
    """Return the geometry of an XTF measurement, whose angles are only numbered.

    A sphere has two: with the specular component, and then without.
    """
    if angle_count == "2" and number in ("0", "1"):
        return says(THE_FORMAT, Strength.MENTIONED, geometry="d/8", specular="SCI" if number == "0" else "SCE")
    if angle_count == "1" and number == "0":
        return ()
    return (Statement("angle", (f"number {number}",), "REFL"),)


def _xtf_section_label(draft: Draft, section: Section, standard: str | None) -> Label:
    """Return the label of a section's spectra, until a record names them. `standard` is the last one above."""
    is_standard = section.name in ("STANDARD", "ALT STANDARD")
    alternate = next((clean(entry.value.strip("`")) for entry in section.entries if entry.key == "ALT"), None)
    if alternate:
        return Label(f"{standard or ''} {alternate}".strip(), standard=standard, is_standard=is_standard)
    return Label(f"Sample {len(draft.labels) + 1}", standard=standard, is_standard=is_standard, guessed=True)


def _after_record(label: Label, section: Section, key: str, first_field: str) -> Label:
    """Return the label after an XTF record that is no spectrum. Its first field may name a standard or a sample."""
    name = clean(first_field) or label.name
    if key == "STD" and section.name == "STANDARD":
        return Label(name, standard=name, is_standard=True)
    sample_lacks_name = label.guessed and not label.is_standard
    if key.startswith(_SAMPLE_KEYS) or (sample_lacks_name and key not in ("MEAS", "TOL", "TAGS", "NOTE")):
        return Label(name, lot=name, standard=label.standard)
    return label


def read_xtf(draft: Draft, text: str) -> None:
    """Read an XTF file. Its records have backticks between their fields. Spectra follow the record that names them."""
    margins = Margins(draft)
    label = Label(draft.stem, guessed=True)
    angle_count = "1"
    said_of_label: Said = ()
    for section in sections(draft, margins, text):
        records = [entry for entry in section.entries if "`" in entry.value]
        short_records = [record.key for record in records if record.value.count("`") < FEWEST_BANDS]
        said = other_entries(margins, section, (*_READ, "TOL", "ALT", *short_records))
        if section.name in _GENERAL:
            angle_count = next((entry.value for entry in section.entries if entry.key == "ANGLES"), angle_count)
            draft.state(said)
        elif section.name != "MEASUREMENT":
            label = _xtf_section_label(draft, section, label.standard)
            said_of_label = said
        else:
            said += said_of_label
        for record in records:
            first_field, *cells = map(str.strip, record.value.rstrip("` ").split("`"))
            if record.key == "REFL":
                _add_spectrum(draft, record.line, label, cells, _numbered_viewing(first_field, angle_count) + said)
            elif section.name not in _ABOUT_THE_FILE:
                label = _after_record(label, section, record.key, first_field)
