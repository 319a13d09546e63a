"""JCAMP-DX: `##LABEL= value` records, in blocks that each hold one spectrum."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.fields import clean
from huegate.core.formats import limits
from huegate.core.formats.parsing.dates import year_first
from huegate.core.formats.parsing.text import lines, to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import keyed
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Said, stated
from huegate.core.readings.collection import Label
from huegate.core.vocabulary.lookup import fold, meanings_in

# In a compressed number the first digit is a letter, which also says what the number is.
_LEADS = {
    **{letter: ("value", str(digit)) for digit, letter in enumerate("@ABCDEFGHI")},
    **{letter: ("value", str(-digit)) for digit, letter in enumerate("abcdefghi", 1)},
    **{letter: ("step", str(digit)) for digit, letter in enumerate("%JKLMNOPQR")},
    **{letter: ("step", str(-digit)) for digit, letter in enumerate("jklmnopqr", 1)},
    **{letter: ("repeat", str(digit)) for digit, letter in enumerate("STUVWXYZs", 1)},
}
_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]\d+)?"
_TOKEN = re.compile(rf"{_PLAIN}|[@%A-Za-s][\d.]*|[^\s,;]", re.ASCII)
_TO_NM = {"nm": 1.0, "nanometers": 1.0, "nanometres": 1.0, "wavelengthnm": 1.0, "micrometers": 1000.0, "angstroms": 0.1}
_TABLES = ("xydata", "xypoints")
_OTHER_TABLES = ("ntuples", "datatable", "peaktable", "radata")
_OF_THE_FORMAT = re.compile(
    r"jcampdx|end|blocks|blockid|[xy]factor|(first|last|delta|min|max)[xy]|npoints|xunits|title"
)


class _Bad(Exception):
    """A line and a cause."""


@dataclass(eq=False)
class _Block:
    line: int
    records: dict[str, str] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)
    form: str = ""
    facts: Said = ()

    def number(self, key: str, default: float | None = None) -> float:
        if (found := to_number(self.records[key]) if self.records.get(key) else default) is None:
            raise _Bad(self.line, f"{key.upper()} is missing or is not a number")
        return found


def detect(head: str) -> bool:
    return bool(re.match(r"\s*(\$\$.*\n\s*)*##\s*(TITLE|JCAMP.?DX)\s*=", head, re.IGNORECASE))


def _label(draft: Draft, margins: Margins, block: _Block, number: int, name: str, value: str) -> None:
    key = fold(name) if not name.startswith("$") else ""
    if key in _OTHER_TABLES or (key in _TABLES and block.form):
        cause = f"the data under ##{name} are not read"
        draft.doubt(number, cause, "Export each spectrum as XYDATA, in a block of its own.", name)
    if key in _TABLES:
        block.form = value.replace(" ", "").upper()
    elif key == "title":
        block.facts += tuple(s for s in keyed("remark", value, "its title") if s.fact != "quantity")
    elif not _OF_THE_FORMAT.fullmatch(key) and not draft.ignores(name):
        block.facts += (records := keyed(name.lstrip("$."), value, f"##{name}"))
        draft.unused(*[] if records or not value or key in ("date", "longdate", "time") else [f"##{name}"])
        margins.strays(number, [f"{name}:", value])
    block.records[key] = value


def _blocks(draft: Draft, text: str) -> Iterator[_Block]:
    """A block with no data of its own links the others, and what it says holds for them."""
    margins, block, in_data, number = Margins(draft), _Block(1), False, 1
    for number, whole in enumerate(lines(text), 1):
        line, _, remark = map(str.strip, whole.partition("$$"))
        if remark:
            block.facts += keyed("remark", remark, "a comment")
        if not line.startswith("##"):
            if in_data and line:
                block.data.append((number, line))
            elif line:
                margins.line(number, [line])
            continue
        name, _, value = map(str.strip, line[2:].partition("="))
        if fold(name) in ("title", "end"):
            if block.form:
                yield block
            else:
                draft.state(block.facts)
            block = _Block(number)
        _label(draft, margins, block, number, name, value)
        in_data = fold(name) in _TABLES
    if block.form:
        raise draft.error(number, "the file ends before ##END, so it is cut off")
    draft.state(block.facts)


def _numbers(number: int, line: str) -> tuple[list[float], bool]:
    """The numbers of a line, and whether it ended in steps: the next line then repeats the last as a check."""
    found: list[float] = []
    step, stepping = 0.0, False
    for token in _TOKEN.findall(line):
        kind, lead = _LEADS.get(token[0], ("value", token[0]))
        if (value := to_number(lead + token[1:])) is None or (kind != "value" and not found):
            raise _Bad(number, f'"{token[:20]}" is not a number')
        if kind == "repeat":
            if len(found) + value > limits.WAVELENGTHS:
                raise _Bad(number, f"there are more than {limits.WAVELENGTHS:,} wavelengths")
            found += [found[-1] + step * times for times in range(1, int(value))]
        else:
            stepping, step = kind == "step", value if kind == "step" else 0.0
            found.append(found[-1] + value if stepping else value)
    return found, stepping


def _even(block: _Block) -> tuple[FloatArray, FloatArray]:
    values: list[float] = []
    checked = False
    for number, line in block.data:
        found, stepping = _numbers(number, line)
        if checked and (len(found) < 2 or not values or abs(found[1] - values[-1]) > 1e-6 * (1 + abs(found[1]))):
            raise _Bad(number, "the check value does not match the line above, so data were lost")
        values += found[1 + checked :]
        checked = stepping
        if len(values) > limits.WAVELENGTHS:
            raise _Bad(number, f"there are more than {limits.WAVELENGTHS:,} wavelengths")
    return np.linspace(block.number("firstx"), block.number("lastx"), len(values)), np.array(values)


def _pairs(block: _Block) -> tuple[FloatArray, FloatArray]:
    found: list[float] = []
    for number, line in block.data:
        if re.fullmatch(r"-?\d+(,\d+)?, +-?\d+(,\d+)?", line):  # The comma is the decimal mark and the separator.
            line = re.sub(r",(?=\d)", ".", line)
        if len(numbers := _numbers(number, line)[0]) % 2:
            raise _Bad(number, "a wavelength has no value")
        found += numbers
    return np.array(found[::2]) * block.number("xfactor", 1), np.array(found[1::2])


def _spectrum(block: _Block) -> tuple[FloatArray, FloatArray]:
    unit = fold(block.records.get("xunits", "")) or "nm"
    if unit not in _TO_NM and unit != "1cm":
        raise _Bad(block.line, f'the axis is in "{block.records["xunits"]}", which is no wavelength')
    axis, values = _even(block) if "X++" in block.form else _pairs(block)
    if len(values) != block.number("npoints", len(values)) or not len(values):
        raise _Bad(block.line, f"NPOINTS is {block.records.get('npoints')}, but {len(values)} values follow")
    with np.errstate(all="ignore"):
        return np.round(1e7 / axis if unit == "1cm" else axis * _TO_NM[unit], 9), values * block.number("yfactor", 1)


def _is_result(block: _Block) -> bool:
    scan = re.search(r"\b(dark|reference) (spectrum|scan)", block.records.get("title", ""), re.IGNORECASE)
    return not scan and all(statement.understood for statement in stated("quantity", block.records.get("yunits", "")))


def read(draft: Draft, text: str) -> None:
    blocks = list(_blocks(draft, text))
    results = list(filter(_is_result, blocks)) or blocks
    for block in blocks:
        records = block.records
        name = clean(records.get("title", "")) or draft.stem
        if block not in results:
            if {"raw", "companion"} & set(meanings_in("scans", name)):
                draft.unused(f'the scan "{name}"')
            else:
                cause = f'"{name}" is in {records.get("yunits")}, and cannot be judged with the others'
                draft.doubt(block.line, cause, "Export it as transmittance or absorbance.", name)
            continue
        try:
            wavelengths, values = _spectrum(block)
        except _Bad as bad:
            draft.bad_row(bad.args[0], f'"{name}": {bad.args[1]}')
            continue
        time = year_first(records.get("longdate") or f"{records.get('date', '')} {records.get('time', '')}")
        draft.add([Label(name, block.line, time, guessed=not records.get("title"))], values, wavelengths, block.facts)
