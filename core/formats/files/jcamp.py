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
from huegate.core.formats.survey.unused import account_for_keyword
from huegate.core.messages import Message, counted, message
from huegate.core.patterns import compiled_on_use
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
_PLAIN = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[Ee][+-]\d+)?"
_TOKEN = compiled_on_use(rf"{_PLAIN}|[@%A-Za-s][\d.]*|[^\s,;]", re.ASCII)
_TO_NM = {"nm": 1.0, "nanometers": 1.0, "nanometres": 1.0, "wavelengthnm": 1.0, "micrometers": 1000.0, "angstroms": 0.1}
_WAVENUMBERS = "1cm"  # 1/cm, folded.
_TABLES = ("xydata", "xypoints")
_OTHER_TABLES = ("ntuples", "datatable", "peaktable", "radata")
_OF_THE_FORMAT = compiled_on_use(
    r"jcampdx|end|blocks|blockid|[xy]factor|(first|last|delta|min|max)[xy]|npoints|xunits|title"
)


class _BadBlock(Exception):
    """A block whose spectrum cannot be read."""

    def __init__(self, line: int, cause: Message) -> None:
        self.line, self.cause = line, cause


@dataclass(eq=False)
class _Block:
    """The records from one ##TITLE to its ##END. `form` is that of its data, such as `(X++(Y..Y))`, if it has any."""

    line: int
    records: dict[str, str] = field(default_factory=dict)
    data: list[tuple[int, str]] = field(default_factory=list)
    form: str = ""
    facts: Said = ()

    def number(self, key: str, default: float | None = None) -> float:
        number = to_number(self.records[key]) if self.records.get(key) else default
        if number is None:
            cause = message("jcamp.number_missing", "{label} is missing or is not a number", label=key.upper())
            raise _BadBlock(self.line, cause)
        return number


def detect(head: str) -> bool:
    return bool(re.match(r"\s*(\$\$.*\n\s*)*##\s*(TITLE|JCAMP.?DX)\s*=", head, re.IGNORECASE))


def _take_record(draft: Draft, margins: Margins, block: _Block, line: int, name: str, value: str) -> None:
    """Take in one `##name= value`. A name that begins with `$` is a maker's own, and never one of the format's."""
    key = "" if name.startswith("$") else fold(name)
    if key in _OTHER_TABLES or (key in _TABLES and block.form):
        cause = message("jcamp.unread_data", "the data under ##{label} are not read", label=name)
        way_out = message("jcamp.export_as_xydata", "Export each spectrum as XYDATA, in a block of its own.")
        draft.doubt(line, cause, way_out, name)
    if key in _TABLES:
        block.form = value.replace(" ", "").upper()
    elif key == "title":
        in_title = keyed("remark", value, message("jcamp.its_title", "its title"))
        block.facts += tuple(statement for statement in in_title if statement.fact != "quantity")
    elif not _OF_THE_FORMAT.fullmatch(key) and not draft.ignores(name):
        said = keyed(name.lstrip("$."), value, f"##{name}")
        block.facts += said
        if value and not said and key not in ("date", "longdate", "time"):
            account_for_keyword(draft, f"##{name}", name, value)
        margins.strays(line, [f"{name}:", value])
    block.records[key] = value


def _blocks(draft: Draft, text: str) -> Iterator[_Block]:
    """Yield the blocks that have data. A block with none links the others, and what it says holds for them."""
    margins, block = Margins(draft), _Block(1)
    in_data, line = False, 1
    for line, whole in enumerate(lines(text), 1):
        content, _, remark = map(str.strip, whole.partition("$$"))
        if remark:
            block.facts += keyed("remark", remark, message("jcamp.a_comment", "a comment"))
        if not content:
            continue
        if not content.startswith("##"):
            if in_data:
                block.data.append((line, content))
            else:
                margins.line(line, [content])
            continue
        name, _, value = map(str.strip, content[2:].partition("="))
        if fold(name) in ("title", "end"):
            if block.form:
                yield block
            else:
                draft.state(block.facts)
            block = _Block(line)
        _take_record(draft, margins, block, line, name, value)
        in_data = fold(name) in _TABLES
    if block.form:
        raise draft.error(line, message("jcamp.cut_off", "the file ends before ##END, so it is cut off"))
    draft.state(block.facts)


def _check_length(line: int, count: float) -> None:
    if count > limits.WAVELENGTHS:
        cause = message("jcamp.too_long", "there are more than {limit:,} wavelengths", limit=limits.WAVELENGTHS)
        raise _BadBlock(line, cause)


def _numbers(line: int, text: str) -> tuple[list[float], bool]:
    """Return the numbers of a line, and whether it ended in steps: the next line then repeats the last as a check."""
    numbers: list[float] = []
    step, is_stepping = 0.0, False
    for token in _TOKEN.findall(text):
        kind, first_digit = _LEADS.get(token[0], ("value", token[0]))
        value = to_number(first_digit + token[1:])
        if value is None or (kind != "value" and not numbers):
            raise _BadBlock(line, message("jcamp.not_a_number", '"{text}" is not a number', text=token[:20]))
        if kind == "repeat":
            _check_length(line, len(numbers) + value)
            numbers += [numbers[-1] + step * times for times in range(1, int(value))]
        elif kind == "step":
            step, is_stepping = value, True
            numbers.append(numbers[-1] + step)
        else:
            step, is_stepping = 0.0, False
            numbers.append(value)
    return numbers, is_stepping


def _repeats_last(values: list[float], of_next_line: list[float]) -> bool:
    """Whether a line's first value is the last of the values before it."""
    if not values or not of_next_line:
        return False
    return not abs(of_next_line[0] - values[-1]) > 1e-6 * (1 + abs(of_next_line[0]))


def _evenly_spaced(block: _Block) -> tuple[FloatArray, FloatArray]:
    """Return the axis and the values of data in which each line has one wavelength, and then several values."""
    values: list[float] = []
    starts_with_check = False
    for line, text in block.data:
        numbers, ended_in_steps = _numbers(line, text)
        of_line = numbers[1:]
        if starts_with_check:
            if not _repeats_last(values, of_line):
                cause = message("jcamp.check_value", "the check value does not match the line above, so data were lost")
                raise _BadBlock(line, cause)
            of_line = of_line[1:]
        values += of_line
        starts_with_check = ended_in_steps
        _check_length(line, len(values))
    return np.linspace(block.number("firstx"), block.number("lastx"), len(values)), np.array(values)


def _paired(block: _Block) -> tuple[FloatArray, FloatArray]:
    """Return the axis and the values of data in which each value follows its wavelength."""
    numbers: list[float] = []
    for line, text in block.data:
        if re.fullmatch(r"-?\d+(,\d+)?, +-?\d+(,\d+)?", text):  # The comma is the decimal mark and the separator.
            text = re.sub(r",(?=\d)", ".", text)
        of_line, _ = _numbers(line, text)
        if len(of_line) % 2 == 1:
            raise _BadBlock(line, message("jcamp.value_missing", "a wavelength has no value"))
        numbers += of_line
    return np.array(numbers[::2]) * block.number("xfactor", 1), np.array(numbers[1::2])


def _spectrum(block: _Block) -> tuple[FloatArray, FloatArray]:
    """Return a block's wavelengths in nm, and its values."""
    unit = fold(block.records.get("xunits", "")) or "nm"
    if unit not in _TO_NM and unit != _WAVENUMBERS:
        cause = message(
            "jcamp.other_axis", 'the axis is in "{unit}", which is no wavelength', unit=block.records["xunits"]
        )
        raise _BadBlock(block.line, cause)
    axis, values = _evenly_spaced(block) if "X++" in block.form else _paired(block)
    if len(values) != block.number("npoints", len(values)):
        cause = counted(
            "jcamp.point_count",
            "NPOINTS is {declared}, but {count} value follows",
            "NPOINTS is {declared}, but {count} values follow",
            len(values),
            declared=block.records["npoints"],
        )
        raise _BadBlock(block.line, cause)
    if len(values) == 0:
        raise _BadBlock(block.line, message("jcamp.no_values", "the spectrum has no values"))
    with np.errstate(all="ignore"):
        wavelengths = 1e7 / axis if unit == _WAVENUMBERS else axis * _TO_NM[unit]
        return np.round(wavelengths, 9), values * block.number("yfactor", 1)


def _is_result(block: _Block) -> bool:
    """Whether a block holds a quantity that gives a color, and is no dark or reference scan."""
    if re.search(r"\b(dark|reference) (spectrum|scan)", block.records.get("title", ""), re.IGNORECASE):
        return False
    return all(statement.understood for statement in stated("quantity", block.records.get("yunits", "")))


def _account_for_scan(draft: Draft, block: _Block, name: str) -> None:
    """Account for a block that stands beside the results. It is a doubt, unless its name shows that it is raw."""
    if {"raw", "companion"} & set(meanings_in("scans", name)):
        draft.unused(message("jcamp.scan", 'the scan "{name}"', name=name))
        return
    cause = message(
        "jcamp.other_unit",
        '"{name}" is in {unit}, and cannot be judged with the others',
        name=name,
        unit=block.records.get("yunits") or message("jcamp.no_unit", "no stated unit"),
    )
    way_out = message("jcamp.export_as_transmittance", "Export it as transmittance or absorbance.")
    draft.doubt(block.line, cause, way_out, name)


def _add(draft: Draft, block: _Block, name: str) -> None:
    try:
        wavelengths, values = _spectrum(block)
    except _BadBlock as bad:
        draft.bad_row(bad.line, message("jcamp.bad_block", '"{name}": {cause}', name=name, cause=bad.cause))
        return
    records = block.records
    time = year_first(records.get("longdate") or f"{records.get('date', '')} {records.get('time', '')}")
    draft.add([Label(name, block.line, time, guessed=not records.get("title"))], values, wavelengths, block.facts)


def read(draft: Draft, text: str) -> None:
    blocks = list(_blocks(draft, text))
    results = set(filter(_is_result, blocks)) or set(blocks)
    for block in blocks:
        name = clean(block.records.get("title", "")) or draft.stem
        if block in results:
            _add(draft, block, name)
        else:
            _account_for_scan(draft, block, name)
