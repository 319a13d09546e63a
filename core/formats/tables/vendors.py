"""The text exports of spectrometers and handheld instruments. Each is a table; here is only what sets it apart."""

import re
from collections.abc import Callable

from huegate.core.fields import clean
from huegate.core.formats.parsing.dates import date_above, year_first
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import Statement, Strength, says, unit
from huegate.core.formats.tables.plain import read_table


def shows(pattern: str) -> Callable[[str], bool]:
    return lambda head: bool(re.search(pattern, head[:20_000], re.MULTILINE | re.IGNORECASE))


def _blanked(text: str, end: int) -> str:
    """The text with everything before `end` taken out, and its line numbers kept."""
    return "\n" * text.count("\n", 0, end) + text[end:]


def _date_all(draft: Draft, time: str | None) -> None:
    draft.labels = [label._replace(measured_at=time or label.measured_at) for label in draft.labels]


def read_perkinelmer(draft: Draft, text: str) -> None:
    """The header is positional. After #GR come the two units, then the number of points on the seventh line."""
    data = re.search(r"^#DATA\s*$", text, re.MULTILINE)
    head = [line.strip() for line in text[: data.start()].strip().split("\n")] if data else []
    if not data or "#GR" not in head[:-2]:
        raise draft.error(1, "the header has no #GR or no #DATA, so it is cut off")
    axis, quantity, *rest = head[(units := head.index("#GR") + 1) :]
    if axis.lower() != "nm":
        raise draft.error(units + 1, f'the axis is in "{axis}", not nm')
    margins, place = Margins(draft), f"line {units + 2}"
    for line, content in enumerate(head[:units], 1):
        margins.line(line, [content])
    if units > 14:
        draft.state(says("the header", instrument=clean(head[11]), serial=clean(head[12])))
    draft.state(unit(quantity, place) or [Statement("quantity", (clean(quantity),), place, understood=False)])
    read_table(draft, _blanked(text, data.end()), margins)
    declared, found = to_number("".join(rest[4:5])), len(text[data.end() :].split()) // 2
    if declared and declared > found:
        raise draft.error(text.count("\n"), f"{found} of {declared:g} points are there, so the file is cut off")
    _date_all(draft, year_first(" ".join(head[3:5])))


def read_jasco(draft: Draft, text: str) -> None:
    read_table(draft, text)
    stamp = re.search(r"^DATE[\t,;](.*)\n+TIME[\t,;](.*)", text[:5000], re.MULTILINE)
    _date_all(draft, stamp and year_first(f"{stamp[1]} {stamp[2]}"))
    if (title := re.match(r"\s*TITLE[\t,;](.*)", text)) and clean(title[1]) and len(draft.labels) == 1:
        draft.labels[0] = draft.labels[0]._replace(name=clean(title[1]), guessed=False)


def read_cary(draft: Draft, text: str) -> None:
    """A log of each scan follows the table. Its Y mode is that of the scan, which may be exported in another."""
    read_table(draft, re.sub(r"(?mi)^\W?Y Mode( {2,}| changed:).*", "", text))
    times = {
        clean(name): time
        for name, time in re.findall(
            r'^"?([^",;\t\n]*).*\n"?Collection Time: *([^";\t\n]+?),*(?:["; \t]*)$', text, re.MULTILINE
        )
    }
    order = draft.options.date_order
    draft.labels = [
        label._replace(measured_at=date_above(times.get(label.name, ""), order) or label.measured_at)
        for label in draft.labels
    ]


def read_ocean_optics(draft: Draft, text: str) -> None:
    """Only OceanView says what was measured. A Jaz adds dark, reference and sample counts; P is the result."""
    if view := re.match(r"\s*Data from (?:\w+?_+)??(Absorbance|Transmission|Reflection|\w*Irradiance)", text):
        draft.state(unit(view[1], "line 1") or ())
    text = re.sub(r"^W\tD\tR\tS\tP[ \t]*$", "nm\tcounts\tcounts\tcounts\t", text, flags=re.MULTILINE)
    read_table(draft, re.sub(r"^>>>>>.*$", "", text, flags=re.MULTILINE))


def read_spectra_vista(draft: Draft, text: str) -> None:
    """The units are those of the reference and the target. Their ratio follows, in percent."""
    text = re.sub(r"(?m)^data=\s*$", "nm counts counts %R", re.sub(r"(?m)^units=.*", "", text))
    header = re.search(r"(?m)^nm counts", text)
    margins = Margins(draft)
    for line, content in enumerate(text[: header.start() if header else 0].split("\n"), 1):
        margins.line(line, [content], readings=not re.match(r"[a-z ]+=", content))
    read_table(draft, _blanked(text, header.start() if header else 0), margins)


def read_spectral_evolution(draft: Draft, text: str) -> None:
    """Where there is a ratio, the units and the other columns are those of the two scans that it was made from."""
    ratio = re.compile(r"(?:Reflect\.|Tgt\./Ref\.) *(%|\[1\.0\])")
    if (header := re.search(r"(?m)^Wvl\t(.*)", text)) and ratio.search(header[1]):
        found = map(ratio.search, header[1].strip().split("\t"))
        units = ("counts" if not each else "%R" if each[1] == "%" else "reflectance fraction" for each in found)
        above = re.sub(r"(?m)^Units:.*", "", text[: header.start(1)])
        text = above + "\t".join(units) + text[header.end() :]
    read_table(draft, text)


def without_nix_account(text: str) -> str:
    """The lines above a Nix table hold the account's e-mail address."""
    header = re.search(r"^.*User Color Name", text, re.MULTILINE | re.IGNORECASE)
    separator = re.match(r"\s*sep=.", text, re.IGNORECASE)
    return (separator[0].strip() if separator else "") + _blanked(text, header.start()) if header else text


def read_nix(draft: Draft, text: str) -> None:
    draft.state(says("the format", Strength.CUSTOM, scale="fraction", instrument="Nix"))
    read_table(draft, re.sub(r"[^\s;,]+@[^\s;,]+\.[^\s;,]+", "", text[:2000]) + text[2000:])


def read_konica_minolta(draft: Draft, text: str) -> None:
    draft.state(says("the format", Strength.CUSTOM, scale="percent"))
    read_table(draft, text)
