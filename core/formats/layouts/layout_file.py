"""A layout as a TOML file."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from huegate.core.errors import located
from huegate.core.fields import clean
from huegate.core.formats.layouts.answers import FORMAT, Answers, Column, parse_answers
from huegate.core.formats.layouts.layout import Layout, line_ranges
from huegate.core.formats.parsing.text import parse_toml
from huegate.core.formats.read import load_bytes
from huegate.core.formats.survey.statements import Strength
from huegate.core.readings.collection import questions

_MOST_REMARKS = 20  # Lines of a refusal.


def layout_in(data: bytes, source: str) -> Answers:
    """Return the layout in the content of a TOML file."""
    document = parse_toml(data, source)
    with located(source):
        return parse_answers(document, source)


def load_layout(path: Path) -> Answers:
    return layout_in(load_bytes(path), clean(path.name))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _remark(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text) + "\n"


def answers_toml(answers: Answers) -> str:
    lines = [f"format = {FORMAT}"]
    if answers.sheet:
        lines.append(f"sheet = {_quoted(answers.sheet)}")
    lines.append(f"ignore = [{', '.join(map(_quoted, answers.ignore))}]")
    if answers.columns:
        lines.append("columns = [")
        for heading, role in answers.columns:
            lines.append(f"    {{ heading = {_quoted(heading)}, role = {_quoted(role)} }},")
        lines.append("]")
    lines += ["", "[facts]", "# What is set here holds for every such file. A file that says otherwise is refused."]
    lines += [f"{fact} = {_quoted(text)}" for fact, text in answers.facts.items()]
    return "".join(f"{line}\n" for line in lines)


def _remarks_above(layout: Layout, source: str, problem: str | None) -> Iterator[str]:
    yield f"The layout of {source} ({layout.format}). Edit it, then: huegate layout save NAME FILE.toml"
    for line in (problem or "").splitlines()[:_MOST_REMARKS]:
        yield f"Refused: {line}"
    for question in questions(source, layout.doubts):
        yield f"Doubt: {question}"
    if layout.unused:
        yield f"Not used: {', '.join(layout.unused)}."
    if layout.kept:
        yield f"Kept with each sample: {', '.join(layout.kept)}."
    lines = [f"lines {run}" if "–" in run else f"line {run}" for run in line_ranges(layout.harmless_lines)]
    if harmless := [*layout.harmless, *lines]:
        yield f"Not needed: {', '.join(harmless)}."


def _facts_of_the_file(layout: Layout) -> Iterator[str]:
    for fact, findings in layout.facts.items():
        for finding in findings:
            if finding.strength is not Strength.LAYOUT:
                yield f"{fact} = {_quoted(finding.value)}  # {finding.place}"


def layout_toml(layout: Layout, source: str, problem: str | None = None) -> str:
    """Return a file's layout as TOML, for a person to edit and save.

    What this one file happens to say is written as remarks, so that saving the layout fixes none of it.
    """
    given = layout.followed or Answers()
    columns = layout.tables[0].columns if layout.tables else ()
    ignored = [part for part in layout.ignored if Column(part, "ignored") not in columns]
    answers = replace(given, columns=columns, ignore=tuple(dict.fromkeys([*given.ignore, *ignored])))
    above = "".join(map(_remark, _remarks_above(layout, source, problem)))
    below = "".join(map(_remark, _facts_of_the_file(layout)))
    return above + answers_toml(answers) + below
