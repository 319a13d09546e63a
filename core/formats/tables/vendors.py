"""The text exports of spectrometers and handheld instruments. Each is a table; here is only what sets it apart."""

import re
from collections.abc import Callable

from huegate.core.fields import clean
from huegate.core.formats.parsing.dates import date_above, year_first
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.statements import THE_FORMAT, Statement, Strength, on_line, says, unit
from huegate.core.formats.tables.cells import at
from huegate.core.formats.tables.text_tables import HEAD_CHARACTERS, read_table
from huegate.core.messages import message
from huegate.core.patterns import compiled_on_use

_CARY_SCAN_TIME = compiled_on_use(r'^"?([^",;\t\n]*).*\n"?Collection Time: *([^";\t\n]+?),*(?:["; \t]*)$', re.MULTILINE)
_EVOLUTION_RATIO = compiled_on_use(r"(?:Reflect\.|Tgt\./Ref\.) *(%|\[1\.0\])")
_E_MAIL_ADDRESS = compiled_on_use(r"[^\s;,]+@[^\s;,]+\.[^\s;,]+")


def shows(pattern: str) -> Callable[[str], bool]:
    """Return a test of whether the beginning of a text has this pattern."""
    return lambda head: bool(re.search(pattern, head[:HEAD_CHARACTERS], re.MULTILINE | re.IGNORECASE))


def _blanked(text: str, end: int) -> str:
    """Return the text with everything before `end` taken out, and its line numbers kept."""
    return "\n" * text.count("\n", 0, end) + text[end:]


def _date_all(draft: Draft, time: str | None) -> None:
    if time:
        draft.labels = [label._replace(measured_at=time) for label in draft.labels]


def read_perkinelmer(draft: Draft, text: str) -> None:
    """Read a header whose lines are known by position. After #GR come two units; the seventh line counts the points."""
    data = re.search(r"^#DATA\s*$", text, re.MULTILINE)
    head = [line.strip() for line in text[: data.start()].strip().split("\n")] if data else []
    if not data or "#GR" not in head[:-2]:
        raise draft.error(
            1, message("perkinelmer.no_header", "the header has no #GR or no #DATA, so the file is cut off")
        )
    graph_line = head.index("#GR") + 1
    graph = head[graph_line:]
    axis, quantity = graph[:2]
    if axis.lower() != "nm":
        raise draft.error(graph_line + 1, message("perkinelmer.not_nm", 'the axis is in "{unit}", not nm', unit=axis))

    margins = Margins(draft)
    for line, content in enumerate(head[:graph_line], 1):
        margins.line(line, [content])
    if graph_line > 14:
        in_header = message("table_place.header", "the header")
        draft.state(says(in_header, instrument=clean(head[11]), serial=clean(head[12])))
    place = on_line(graph_line + 2)
    draft.state(unit(quantity, place) or [Statement("quantity", (clean(quantity),), place, understood=False)])
    read_table(draft, _blanked(text, data.end()), margins)

    declared = to_number(at(graph, 6))
    present = len(text[data.end() :].split()) // 2
    if declared and declared > present:
        cause = message(
            "perkinelmer.points_missing",
            "{present} of {declared:g} points are there, so the file is cut off",
            present=present,
            declared=declared,
        )
        raise draft.error(text.count("\n"), cause)
    _date_all(draft, year_first(" ".join(head[3:5])))


def read_jasco(draft: Draft, text: str) -> None:
    """Read the table, with the time and the sample's name from the keywords above it."""
    read_table(draft, text)
    if stamp := re.search(r"^DATE[\t,;](.*)\n+TIME[\t,;](.*)", text[:5000], re.MULTILINE):
        _date_all(draft, year_first(f"{stamp[1]} {stamp[2]}"))
    title = re.match(r"\s*TITLE[\t,;](.*)", text)
    if title and clean(title[1]) and len(draft.labels) == 1:
        draft.labels[0] = draft.labels[0]._replace(name=clean(title[1]), guessed=False)


def read_cary(draft: Draft, text: str) -> None:
    """Read the table, with the times from the log of each scan below it.

    The log's Y mode is left out: it is that of the scan, which may have been exported in another.
    """
    read_table(draft, re.sub(r"(?mi)^\W?Y Mode( {2,}| changed:).*", "", text))
    time_of_name = {clean(name): time for name, time in _CARY_SCAN_TIME.findall(text)}
    for row, label in enumerate(draft.labels):
        if time := date_above(
            time_of_name.get(label.name, ""), draft.options.date_order, draft.options.usual_date_order
        ):
            draft.labels[row] = label._replace(measured_at=time)


def read_ocean_optics(draft: Draft, text: str) -> None:
    """Only OceanView says what was measured. A Jaz adds dark, reference and sample counts; P is the result."""
    if view := re.match(r"\s*Data from (?:\w+?_+)??(Absorbance|Transmission|Reflection|\w*Irradiance)", text):
        draft.state(unit(view[1], on_line(1)) or ())
    text = re.sub(r"^W\tD\tR\tS\tP[ \t]*$", "nm\tcounts\tcounts\tcounts\t", text, flags=re.MULTILINE)
    read_table(draft, re.sub(r"^>>>>>.*$", "", text, flags=re.MULTILINE))


def read_spectra_vista(draft: Draft, text: str) -> None:
    """The file's units are those of the reference and the target. Their ratio follows them, in percent."""
    text = re.sub(r"(?m)^units=.*", "", text)
    text = re.sub(r"(?m)^data=\s*$", "nm counts counts %R", text)
    headings = re.search(r"(?m)^nm counts", text)
    table_start = headings.start() if headings else 0
    margins = Margins(draft)
    for line, content in enumerate(text[:table_start].split("\n"), 1):
        is_setting = re.match(r"[a-z ]+=", content)
        margins.line(line, [content], readings=not is_setting)
    read_table(draft, _blanked(text, table_start), margins)


def _evolution_unit(heading: str) -> str:
    ratio = _EVOLUTION_RATIO.search(heading)
    if not ratio:
        return "counts"
    return "%R" if ratio[1] == "%" else "reflectance fraction"


def read_spectral_evolution(draft: Draft, text: str) -> None:
    """Where there is a ratio, the file's units and its other columns are those of the two scans behind the ratio."""
    headings = re.search(r"(?m)^Wvl\t(.*)", text)
    if headings and _EVOLUTION_RATIO.search(headings[1]):
        units = map(_evolution_unit, headings[1].strip().split("\t"))
        above = re.sub(r"(?m)^Units:.*", "", text[: headings.start(1)])
        text = above + "\t".join(units) + text[headings.end() :]
    read_table(draft, text)


def without_nix_account(text: str) -> str:
    """Return a Nix export without the lines above its table, which hold the account's e-mail address."""
    headings = re.search(r"^.*User Color Name", text, re.MULTILINE | re.IGNORECASE)
    if not headings:
        return text
    declared_separator = re.match(r"\s*sep=.", text, re.IGNORECASE)
    first_line = declared_separator[0].strip() if declared_separator else ""
    return first_line + _blanked(text, headings.start())


def read_nix(draft: Draft, text: str) -> None:
    draft.state(says(THE_FORMAT, Strength.CUSTOM, scale="fraction", instrument="Nix"))
    read_table(draft, _E_MAIL_ADDRESS.sub("", text[:2000]) + text[2000:])


def read_konica_minolta(draft: Draft, text: str) -> None:
    draft.state(says(THE_FORMAT, Strength.CUSTOM, scale="percent"))
    read_table(draft, text)
