"""Lines that belong to no table: titles, keywords, notes and logs. Each is searched for facts and for readings."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest

import numpy as np

from huegate.core.fields import clean
from huegate.core.formats import limits
from huegate.core.formats.parsing.dates import date_above
from huegate.core.formats.parsing.text import is_blank, to_number, to_numbers
from huegate.core.formats.survey.draft import Draft, Stray
from huegate.core.formats.survey.facts import WORDS
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.keywords import in_text, is_other_test, keyed, keywords_in, pairs_in, role_of
from huegate.core.formats.survey.statements import PLACES, Said, mentions, wholly
from huegate.core.readings.collection import Claim
from huegate.core.readings.grades import mentions_glasses
from huegate.core.readings.others import lot_fact
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
_WRITTEN_OUT = re.compile(
    rf"\bL\*?[ :=]+{_NUMBER}\W+[aC]\*?[ :=]+{_NUMBER}\W+[bh][*°]?[ :=]+{_NUMBER}"
    rf"|\bX[ :=]+{_NUMBER}\W+Y[ :=]+{_NUMBER}\W+Z[ :=]+{_NUMBER}"
    rf"|\bL\*?a\*?b\*?[ :=(]+{_NUMBER}[ ,;/]+{_NUMBER}[ ,;/]+{_NUMBER}"
    r"|(?<=[a-z:] )\d\d[.,]\d+(?: ?/ ?[-+]?\d\d?[.,]\d+){2}(?![\d.,/])",
    re.IGNORECASE,
)
_FEWEST_BANDS = 13  # 400–700 nm at the widest step that is read.
_NOT_A_CODE = re.compile(r"(?i)(ISO|ASTM|CIE|DIN|JIS|GB|AATCC|EN)\b")
_HARMLESS = ("other", "elsewhere", "light", "photometry", "date", "time", "tolerance")
_SHOWN = 40


def reading_in(text: str) -> bool:
    """Whether running text gives a color, as in `L*=58 a*=6 b*=-9`."""
    return bool(_WRITTEN_OUT.search(text[:2000]))


def tells_of_failure(text: str) -> bool:
    """Whether a few words say that something failed, as `Fail (too light)` does and `Pass or fail` does not."""
    words = meanings_in("verdicts", re.sub(r"\bNg\b|\bOOS (?=\w)", "", text))  # A surname, and a subject.
    return "fail" in words and "pass" not in words and "short_fail" not in words[: words.index("fail")]


def _is_failure(role: str | None, key: str, value: str) -> bool:
    """Whether a keyword, or a line that has none, is a verdict against the readings."""
    if re.search(r"^(\[\s*\]|[☐□])\s*\w+$|^\w+[:：]$", value):  # An empty box or field of a form.
        return False
    if role == "verdict":
        return meaning_of("verdicts", value) == "short_fail" or tells_of_failure(value)
    if key:
        return role in (None, "remark") and not key.endswith(" by") and meaning_of("verdicts", value) == "fail"
    return len(value.split()) < 4 and not re.search(r"\d", value) and tells_of_failure(value)


def is_keyword(text: str) -> bool:
    """Whether a cell is the keyword for what follows it, and no sample's name."""
    return text.startswith("#") or bool(re.search(r"[:=：](?!\d\d)", text)) or role_of(text) is not None


def _pairs(cells: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Keywords with their values. Text that has no keyword comes with an empty one."""
    rest = list(cells)
    while rest:
        cell = rest.pop(0)
        if (inner := keywords_in(cell)) and inner[-1][1]:
            *before, (key, value) = inner
            while rest and role_of(key) == "illuminant" and len(rest[0]) < 8 and not is_keyword(rest[0]):
                value += f" {rest.pop(0)}"  # A list of them, split at its commas.
            yield from [*before, (key, value)]
        elif inner or (rest and (role_of(cell) or len(cells) == 2)):
            more = next(
                (n for n, text in enumerate(rest) if n and (meaning_of("headings", text) or keywords_in(text))), None
            )
            yield from inner[:-1]
            yield inner[-1][0] if inner else cell.lstrip("# "), " ".join(rest[:more])
            rest = rest[len(rest) if more is None else more :]
        else:
            yield "", cell


def _parts(cell: str) -> list[str]:
    if to_number(cell) is not None:
        return [cell]
    decimal_commas = re.search(r"[\t;|]|\d,\d+\s+-?\d+,\d", cell)
    return re.split(r"[\s;|`=()\[\]]+|,(?=\s)" if decimal_commas else r"[\s,`=()\[\]]+", cell)


def _numbers(cells: Sequence[str]) -> list[float]:
    """The longest run of numbers with no word among them."""
    found = (to_number(part) for cell in cells for part in _parts(cell) if part)
    runs = (list(run) for is_number, run in groupby(found, lambda number: number is not None) if is_number)
    return [number for number in max(runs, key=len, default=[]) if number is not None]


def _are_keywords(filled: Sequence[str], pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether a line holds keywords alone, whose values may be on the next."""
    roles = [meaning_of("headings", cell) for cell in filled]
    if not any(role in PLACES for role in roles) or _numbers(filled) or 2 * sum(map(bool, roles)) <= len(filled):
        return False
    said = (statement for pair in pairs for statement in keyed(*pair, ""))
    return not any(statement.understood and statement.fact not in ("instrument", "serial") for statement in said)


def _are_values(keys: Sequence[str], cells: Sequence[str], pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether a line holds the values of the keywords above it. Below a lone one, the value must speak for itself."""
    under = [(key, cell) for key, cell in zip_longest(keys, cells, fillvalue="") if cell.strip()]
    if not all(key.strip() for key, _ in under) or any(meaning_of("headings", key) and value for key, value in pairs):
        return False
    said = keyed(*under[0], "")
    return sum(bool(key.strip()) for key in keys) > 1 or all(
        s.understood and s.fact not in ("instrument", "serial") for s in said
    )


class Margins:
    """`labels` has the lot, supplier, standard, date and time that the keywords give to the readings below them."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.count, self.labels = draft, 0, dict[str, str]()
        self.sheet = ""  # Its name, if it is not the one with the readings.
        self._keys: Sequence[str] = ()  # Keywords whose values may be on the next line.
        self._labelled_at, self._fresh = 0, set[str]()
        self._pairs_in_a_row = 0
        self._axes: set[str] = set()
        self._other_tests: tuple[int, set[int]] = (0, set())  # Up to this line, these columns hold gloss or the like.

    @property
    def date(self) -> str | None:
        text = f"{self.labels['date']} {self.labels.get('time', '')}".strip() if "date" in self.labels else ""
        return date_above(text, self.draft.options.date_order)

    def label(self, role: str, text: str) -> None:
        """Of several in one run of keywords, the first counts."""
        if self._labelled_at < len(self.draft.labels):
            self._labelled_at, self._fresh = len(self.draft.labels), set()
        if role not in self._fresh and not is_blank(text):
            self.labels[role] = clean(text)
            self._fresh.add(role)

    def keyword(self, line: int, key: str, value: str) -> Said:
        """Take in one keyword and its value."""
        draft, place = self.draft, f"line {line}" + f' of the sheet "{self.sheet}"' * bool(self.sheet)
        if draft.ignores(key) or key == "SERIAL":  # In IT8, this is the target's.
            return ()
        if key and not is_blank(value) and (lot_fact(key) or draft.is_test(key)):
            draft.given.append((clean(key), clean(value)))
            if not lot_fact(key):
                return ()
        role, found = role_of(key), meaning(key) if key else None
        if role in ("lot", "supplier", "date", "time") or (role == "standard" and not _NOT_A_CODE.match(value)):
            self.label(role, value)
        elif _is_failure(role, key, value):
            draft.claims.append(Claim(key or value, of_some=True))
        elif found and found.role == "dE" and not found.said and (number := to_number(value)) is not None:
            draft.claims += [] if key.upper() == "CMC" else [Claim(key, delta_e=number, of_some=True)]  # Its weight.
        elif fold(key) in ("xunit", "xunits") and "other" in meanings_in("axes", value):
            doubt_axis(draft, line, value, key)
        elif found and found.axis and found.may_be_read and _numbers([value]):
            self._axes.add(found.axis)
            if self._axes >= {"L", "a", "b"}:
                draft.doubt(line, "the L, a, b that end here belong to no table", "Put them in one.", key)
                self._axes.clear()
        if not key:
            return wholly(value, place) or in_text(value, place)
        inner = pairs_in(value) if role not in PLACES else []
        return tuple(s for pair in inner or [(key, value)] for s in keyed(*pair, place)) + (
            mentions(value[: value.find(inner[0][0])], place) if inner else ()
        )

    def strays(self, line: int, cells: Sequence[str]) -> None:
        """Look for a reading in a line."""
        numbers = _numbers(cells)
        name = clean(re.split(r"[:=\t;,]|\s+(?=[-+]?\d+[.,\s])", cells[0].lstrip("# "))[0])[:60] or f"line {line}"
        harmless = role_of(name) in _HARMLESS or "limit" in meanings_in("qualifiers", name)
        self._pairs_in_a_row = self._pairs_in_a_row + 1 if len(numbers) > 1 and 300 < numbers[0] < 900 else 0
        written = _WRITTEN_OUT.findall(" ".join(cells)[:2000])
        if len(written) == 1 and written[0][0] == "L" and meaning_of("types", name) and "C" not in written[0].upper():
            lab = to_numbers(re.findall(_NUMBER, written[0]))
            self.draft.strays.append(Stray(line, self.sheet or name, lab, self.sheet))
        elif written and not harmless:
            self.draft.doubt(line, "it gives a color outside any table", "Put it in one.", name)
        elif mentions_glasses(" ".join(cells)) and self.draft.expectation.glasses:
            self.draft.doubt(line, "it gives a Lovibond reading outside any table", "Put it in one.", name)
        elif self._pairs_in_a_row == _FEWEST_BANDS:
            self.draft.doubt(line, "a spectrum that could not be read runs through here", "Put it in a table.", name)
        elif len(numbers) >= (_FEWEST_BANDS if harmless else 3):
            self.draft.strays.append(Stray(line, self.sheet or name, np.array(numbers), self.sheet))

    def line(self, line: int, cells: Sequence[str], *, readings: bool = True) -> None:
        """Take in one line. Without `readings`, its numbers are known to be something else."""
        self.count += 1
        limits.check(self.count, limits.LOOSE_LINES, "lines outside any table", self.draft.source)
        keys, self._keys = self._keys, ()
        if not (filled := [cell.strip()[: limits.CELL_TEXT] for cell in cells if cell.strip()]):
            return
        pairs: Sequence[tuple[str, str]] = list(_pairs(filled))
        if keys and _are_values(keys, cells, pairs):
            pairs = [(key.strip(" :"), cell.strip()) for key, cell in zip(keys, cells, strict=False) if cell.strip()]
        elif _are_keywords(filled, pairs):
            self._keys, pairs = cells, []
        given = len(self.draft.given)
        said = tuple(s for key, value in pairs for s in self.keyword(line, key, value))
        if said or len(self.draft.given) == given:
            self.account(line, cells, said)
        if readings:
            self.strays(line, self._without_other_tests(line, cells) or filled)

    def _without_other_tests(self, line: int, cells: Sequence[str]) -> list[str]:
        """The cells of a row in a table of other results, with words in place of those that are known."""
        last, known = self._other_tests
        if 3 <= len(cells) < _FEWEST_BANDS and all(to_number(cell) is None for cell in cells):
            self._other_tests = line, {index for index, cell in enumerate(cells) if is_other_test(cell.strip())}
        elif known and line == last + 1 and len(cells) < _FEWEST_BANDS:
            self._other_tests = line, known
            return ["other" if index in known else cell.strip() for index, cell in enumerate(cells) if cell.strip()]
        return []

    def account(self, line: int, cells: Sequence[str], said: Said) -> None:
        """Record what a line said, or that it said nothing."""
        self.draft.state(said)
        if not said:
            self.draft.unused_lines.append(line)
        if len(self.draft.layout.lines) < _SHOWN:
            taken = ", ".join(dict.fromkeys(WORDS[statement.fact] for statement in said))
            self.draft.layout.lines.append(((line, [cell[:200] for cell in cells[:_SHOWN]]), taken))


def doubt_axis(draft: Draft, line: int, unit: str, part: str) -> None:
    draft.doubt(line, f'the axis is "{clean(unit)[:40]}", which is no wavelength', "Export it against nm.", part)


def doubt_strays(draft: Draft, in_cielab: bool) -> None:
    """Numbers outside the tables are a doubt if they could be a reading like the others.

    A standard's L*, a*, b* above the table are harmless, as long as they are the standard's.
    """
    tristimulus = any(block.space for block in draft.blocks.values())
    for line, part, numbers, sheet in draft.strays:
        triples = np.lib.stride_tricks.sliding_window_view(numbers, 3)
        possible = ((triples[:, 0] >= 0) & (np.abs(triples) <= 200).all(axis=1)).any()
        if in_cielab and len(numbers) == 3 and "standard" in meanings_in("qualifiers", part) and not sheet:
            draft.claims.append(Claim(part, lab=tuple(numbers.tolist()), of_some=True))
        elif len(numbers) >= _FEWEST_BANDS or (possible and (tristimulus or len(numbers) == 3)):
            where = f' on the sheet "{sheet}"' * bool(sheet)
            cause = f"the numbers{where} look like a reading, but stand outside any table"
            draft.doubt(line, cause, "Put them under the headings.", part)
