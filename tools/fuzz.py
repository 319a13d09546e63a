"""Feed every parser with inputs that a coverage-guided fuzzer (atheris) makes: `./run fuzz [SECONDS] [TARGET…]`.

Only a result or a clear refusal may come out. Any other exception, a warning, or an input that takes too long or too
much memory is a find. Finds are kept in .fuzz/finds; `./run fuzz FILE` repeats one. The next run goes on from the
inputs in .fuzz/inputs.
"""

import hashlib
import importlib
import io
import json
import random
import re
import subprocess
import sys
import traceback
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import atheris

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".fuzz"
USUAL_SECONDS = 600
IN_CHILD = "--child"
BETWEEN_MEMBERS = b"\n=====\n"
WORD = re.compile(rb"[\w.+-]+|[^\w.+-]+")
AWKWARD_NUMBERS = ["0", "-1", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "9" * 30, "9" * 5000, "²", "٣", "1/0"]
AWKWARD = [text.encode() for text in [*AWKWARD_NUMBERS, "", ".", '""', "[]", "{}", "true", "\\ud800", "0001-01-01"]]
sys.path.insert(0, str(ROOT / "tests"))

with (
    atheris.instrument_imports(include=["huegate"], enable_loader_override=False)
    if IN_CHILD in sys.argv
    else nullcontext()
):
    from huegate.core.color.conditions import Conditions
    from huegate.core.errors import InputError, Unavailable
    from huegate.core.formats.layouts.layout_file import layout_in, layout_toml
    from huegate.core.formats.options import Expectation, ReadOptions
    from huegate.core.formats.parsing.dates import read_times
    from huegate.core.formats.parsing.text import parse_toml
    from huegate.core.formats.read import read_bytes, survey_bytes
    from huegate.core.formats.workbooks import ods, web_page, xls, xlsx, xml_2003  # noqa: F401 (they load late)
    from huegate.core.formats.workbooks.number_formats import formatted, formatted_text
    from huegate.core.formats.workbooks.shown_numbers import as_shown
    from huegate.core.readings import amounts, grades, others, path_lengths, setup
    from huegate.core.statistics.gauge_file import read_trials
    from huegate.core.tolerance.files.library import Defaults, marked_standards, standards_in
    from huegate.core.tolerance.files.spec_file import load_specification, parse_specification
    from huegate.core.tolerance.judging.judge import judge
    from huegate.core.tolerance.judging.selection import samples_for

D65 = Conditions("D65", 10)
EXAMPLES = ROOT / "examples"
BLUE, OIL = load_specification(EXAMPLES / "blue.toml"), load_specification(EXAMPLES / "oil.toml")
SMALL_TABLE = b"name,L,a,b,Gloss\nP1,50,0,0,85\n"


def read_file(data: bytes) -> None:
    """Read a file as the preview does, and judge it. Files that name Lovibond go to the oil's standard."""
    standard = OIL if b"ovibond" in data or b"ardner" in data else BLUE
    options = ReadOptions(skip_bad_rows=len(data) % 2 == 0, average=len(data) % 5 == 0)
    surveyed = survey_bytes(data, "lot.csv", options, standard.expectation)
    layout_toml(surveyed.layout, "lot.csv").encode()
    readings = surveyed.doubtful().sure()
    json.dumps([readings.names, readings.notes], ensure_ascii=False).encode()
    judge(standard, samples_for(standard, readings))


def unpacked(workbook: bytes) -> bytes:
    """Return a zip archive's names and members in a row, where a mutation does not merely break a checksum."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        names = [name for name in archive.namelist() if "theme" not in name and "docProps" not in name]
        return BETWEEN_MEMBERS.join(name.encode() + b"\n" + archive.read(name) for name in names)


def read_zipped(data: bytes) -> None:
    members = {}
    for member in data.split(BETWEEN_MEMBERS):
        name, _, content = member.partition(b"\n")
        members[name[:100].replace(b"\0", b"?").decode("latin-1") or "?"] = content
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path, content in members.items():
            archive.writestr(path, content)
    read_file(file.getvalue())


def read_library(data: bytes) -> None:
    readings = read_bytes(data, "standards.csv", ReadOptions(), Expectation(D65, library=True))
    standards_in(marked_standards(readings), Defaults(D65, limit="1"))


def read_study(data: bytes) -> None:
    read_trials(data, "study.csv", ReadOptions(), Expectation(D65))


def read_specification(data: bytes) -> None:
    standard = parse_specification(parse_toml(data, "standard.toml"), lambda name: SMALL_TABLE)
    judge(standard, read_bytes(SMALL_TABLE, "lot.csv", ReadOptions(), standard.expectation))


def read_layout(data: bytes) -> None:
    read_bytes(SMALL_TABLE, "lot.csv", ReadOptions(layout=layout_in(data, "layout.toml")), BLUE.expectation)


TEXT_PARSERS: list[Callable[[str], object]] = [
    *(partial(grades.grade, scale) for scale in ("gardner", "saybolt", "astm_color", "lovibond_red")),
    grades.stack_in,
    grades.cell_in,
    grades.headed,
    others.written,
    lambda text: amounts.parse_amount(text, "the size"),
    amounts.parse_addition,
    path_lengths.parse_length,
    setup.geometry,
    setup.aperture,
    setup.angle,
    lambda text: read_times([text], None),
    lambda text: [formatted(number, text) for number in (0.0, -8.13, 46085.4375, 1e21)],
    lambda text: formatted_text("P1", text),
    lambda text: as_shown(1200.5, text),
]


def read_cell(data: bytes) -> None:
    for parse in TEXT_PARSERS:
        with suppress(InputError, Unavailable):
            parse(data.decode(errors="replace"))


def sample_files() -> Iterator[bytes]:
    """Yield the tests' small file of each format, and the start of each example."""
    for _, content, _ in importlib.import_module("instrument_files").FILES.values():
        yield content.encode() if isinstance(content, str) else content
    for write in importlib.import_module("workbook_files").WRITERS:
        yield write(hidden_row=2, hidden_column=4, struck=[(1, 4)])
        yield write(pieces=("5", "9", "0"))
    for path in sorted(EXAMPLES.glob("*.csv")):
        yield b"".join(path.read_bytes().splitlines(keepends=True)[:8])
    yield b"CGATS.17\nBEGIN_DATA_FORMAT\nLAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n50 0 0\nEND_DATA\n"
    yield b"Illuminant: D65\nLot;Date;L*;a*;b*;dE\n7;13.02.2026;50,1;0;0;0,2\nMean;;50,1;0;0;0,2\n"
    yield b"Tank,Lovibond,Cell,Gardner\nA,2.5R 25Y,5.25 in,4-\n"


class Target(NamedTuple):
    """`share` is the target's part of the time."""

    parse: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]
    share: int


LIBRARY = b"""Code,Name,L*,a*,b*,Illuminant,Formula,dE limit,dL limit,Gardner max,Review by
B-1,Blue,50,0,0,D65,CMC 2:1,1,0.5,4,2030-01-01
"""
STUDY = "Part,Operator,Value\n" + "".join(f"{part},{who},{part}.{n}\n" for part in "12" for who in "AB" for n in "12")
LAYOUT = b"""format = 1
ignore = ["Gloss"]
columns = [{heading = "name", role = "name"}, {heading = "L", role = "L"}, {heading = "a", role = "a"},
  {heading = "b", role = "b"}, {heading = "Gloss", role = "unused"}]
[facts]
illuminant = "D65"
path_length = "10 mm"
"""
CELLS = ["2.5R 25Y", "L2.5", "4-", '5 1/4"', "<0,1 KU", "2,5 kg", "Blue 0.3 %", "d/8", "3/4/26 4:59 PM", "1.200,50"]
CODES = ['[<0.01]"<0.01";#,##0.00_);(0.0%)', "[h]:mm:ss", '"H-"00-000', "# ?/4", "d-mmm-yy;@"]
TARGETS = {
    "files": Target(read_file, lambda: [file for file in sample_files() if not file.startswith(b"PK")], 9),
    "zipped": Target(read_zipped, lambda: [unpacked(file) for file in sample_files() if file.startswith(b"PK")], 3),
    "libraries": Target(read_library, lambda: [LIBRARY], 2),
    "studies": Target(read_study, lambda: [STUDY.encode()], 1),
    "specifications": Target(read_specification, lambda: [path.read_bytes() for path in EXAMPLES.glob("*.toml")], 2),
    "layouts": Target(read_layout, lambda: [LAYOUT], 1),
    "cells": Target(read_cell, lambda: [text.encode() for text in CELLS + CODES], 2),
}


def try_input(name: str, data: bytes) -> None:
    """Give a target one input. Anything that this raises is a find."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            TARGETS[name].parse(data)
        except InputError as refusal:
            if not refusal.message.encode().strip():
                raise AssertionError("a refusal says nothing") from refusal


def mutated(data: bytes, most_bytes: int, seed: int) -> bytes:
    """Return a changed input. Changes to whole words and lines get further into a parser than those to bytes."""
    chance = random.Random(seed)
    way = chance.choice(["bytes", "word", "word", "same words", "line"])
    pieces = data.splitlines(keepends=True) if way == "line" else WORD.findall(data)
    if way == "bytes" or not pieces:
        return bytes(atheris.Mutate(data, most_bytes))
    place = chance.randrange(len(pieces))
    new = chance.choice([b"", chance.choice(pieces), pieces[place] * 2] if way == "line" else [*AWKWARD, *pieces[:20]])
    if way == "same words":
        return data.replace(pieces[place], new)[:most_bytes]
    pieces[place] = new
    return b"".join(pieces)[:most_bytes]


def fuzz_here(name: str, flags: list[str]) -> None:
    """Fuzz one target until its time is up. The shortest input is kept for each line that raises."""

    def keep_finds(data: bytes) -> None:
        try:
            try_input(name, data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "site-packages" not in frame.filename][-1]
            path = FOLDER / "finds" / f"{name}-{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if not path.exists() or len(data) < path.stat().st_size:
                path.write_bytes(data)

    atheris.Setup([sys.argv[0], *flags], keep_finds, custom_mutator=mutated)
    atheris.Fuzz()


def fuzz(name: str, seconds: int) -> bool:
    """Fuzz one target in a process of its own, since libFuzzer ends its process. Return whether it ended well."""
    inputs = FOLDER / "inputs" / name
    inputs.mkdir(parents=True, exist_ok=True)
    for seed in TARGETS[name].seeds():
        (inputs / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    flags = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=12000", f"-artifact_prefix={FOLDER}/finds/{name}-"]
    command = [sys.executable, __file__, IN_CHILD, name, *flags, str(inputs)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    summary = [line for line in done.stderr.splitlines() if "\tDONE" in line]
    print(f"{name}: {summary[-1] if summary else done.stderr[-2000:]}", flush=True)
    return done.returncode == 0


def main(arguments: list[str]) -> int:
    if arguments[:1] == [IN_CHILD]:
        fuzz_here(arguments[1], arguments[2:])
    if arguments and Path(arguments[0]).is_file():
        find = Path(arguments[0])
        try_input(find.name.partition("-")[0], find.read_bytes())
        return 0
    seconds = int(arguments.pop(0)) if arguments and arguments[0].isdigit() else USUAL_SECONDS
    names = arguments or list(TARGETS)
    if not set(names) <= TARGETS.keys():
        print(f"The targets are: {', '.join(TARGETS)}.", file=sys.stderr)
        return 2
    (FOLDER / "finds").mkdir(parents=True, exist_ok=True)
    shares = sum(TARGETS[name].share for name in names)
    ended_well = [fuzz(name, max(seconds * TARGETS[name].share // shares, 1)) for name in names]
    finds = sorted((FOLDER / "finds").iterdir())
    for find in finds:
        print(f"Found: {find.relative_to(ROOT)}")
    return 0 if all(ended_well) and not finds else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
