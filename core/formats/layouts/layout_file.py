"""A layout as a TOML file."""

import json
from dataclasses import replace
from pathlib import Path

from huegate.core.errors import located
from huegate.core.fields import clean
from huegate.core.formats.layouts.answers import FORMAT, Answers, Column, parse_answers
from huegate.core.formats.layouts.layout import Layout
from huegate.core.formats.parsing.text import parse_toml
from huegate.core.formats.read import load_bytes
from huegate.core.formats.survey.statements import Strength


def layout_in(data: bytes, source: str) -> Answers:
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
    lines = [f"format = {FORMAT}", *([f"sheet = {_quoted(answers.sheet)}"] if answers.sheet else [])]
    lines.append(f"ignore = [{', '.join(map(_quoted, answers.ignore))}]")
    if answers.columns:
        listed = (
            f"    {{ heading = {_quoted(heading)}, role = {_quoted(role)} }}," for heading, role in answers.columns
        )
        lines += ["columns = [", *listed, "]"]
    lines += ["", "[facts]", "# What is set here holds for every such file. A file that says otherwise is refused."]
    return "".join(f"{line}\n" for line in [*lines, *(f"{k} = {_quoted(text)}" for k, text in answers.facts.items())])


def layout_toml(layout: Layout, source: str, problem: str | None = None) -> str:
    """What this file happens to say is in remarks, so that saving the layout fixes none of it."""
    given = layout.followed or Answers()
    columns = layout.tables[0].columns if layout.tables else ()
    ignored = [part for part in layout.ignored if Column(part, "ignored") not in columns]
    answers = replace(given, columns=columns, ignore=tuple(dict.fromkeys([*given.ignore, *ignored])))
    above = [
        f"The layout of {source} ({layout.format}). Edit it, then: huegate layout save NAME FILE.toml",
        *(f"Refused: {line}" for line in (problem or "").splitlines()[:20]),
        *(f"Doubt: {doubt.at(source)}" for doubt in layout.doubts[:20]),
        *([f"Not used: {', '.join(layout.unused)}."] if layout.unused else []),
    ]
    below = [
        f"{fact} = {_quoted(finding.value)}  # {finding.place}"
        for fact, findings in layout.facts.items()
        for finding in findings
        if finding.strength is not Strength.LAYOUT
    ]
    return "".join(map(_remark, above)) + answers_toml(answers) + "".join(map(_remark, below))
