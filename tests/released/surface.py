"""The names that a user's scripts can depend on, collected from the installed Huegate by using it.

To record a release, run this file with the Python that has that release installed:

    PATH/TO/RELEASE/.venv/bin/python tests/released/surface.py

It writes `surface-VERSION.txt` beside itself: a line for each place, then ` :: ` and the names found there. First add
the release's new outputs to `RUNS`, and its new specification keys to `SPECIFICATIONS`. Records refer to those entries
by their text, so never change an entry, or a record.
"""

import csv
import dataclasses
import inspect
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import chdir
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import click
import tomli_w
from click.testing import CliRunner, Result

from huegate import core
from huegate.cli.main import huegate
from huegate.cli.options import database
from huegate.webui.app import create_app

Fact = tuple[str, str]  # A place, and a name found there.

# In order, in one lab, among copies of the examples. A line that ends in formats is run in each of them.
RUNS = """
settings lab_name=Simulated
user add signer --name Signer
token add signer --name Sensor
instrument set S1 --name Simulated --calibrated 2026-01-01 --due 2099-01-01
define lamp shop lamp.csv --quantity emission
standard import blue.toml
standard import due.toml
standard import tighter.toml --draft --reason Tighter
measure blue-lot.csv | json csv
check blue-master.csv --spec blue.toml
check blue-lot.csv --spec blue.toml | json csv
check lab.csv --spec spectral.toml
check missing.csv --spec blue.toml
check --no-such-flag
submit blue-lot.csv --standard BLUE-204 --lot A --supplier Mill --instrument S1 | json csv
submit many.csv --standard BLUE-204
lot remeasure 5 fifth.csv --reason Again | json
lot remeasure 4 fourth.csv --reason Again | csv
lot void 1 --reason Scratched
lot decide A concession --reason Agreed
lot sign A --as signer
lot list | json csv
lot show A | json
export A | csv
convert blue-lot.csv | csv
certificate A -o certificate.pdf
verify certificate.pdf | json
verify certificate.pdf --key 0000-0000-0000-0000-0000-0000-0000-0000
standard list | json csv
standard show BLUE-204 | json
standard diff BLUE-204 1 2 | json csv
standard impact BLUE-204 | json csv
standard due | json csv
standard export BLUE-204 | csv
compare BLUE-204 blue-master.csv | json csv
lights BLUE-204 blue-master.csv | json csv
trend BLUE-204 | json csv
{decisions}
propose BLUE-204 | json csv
nearest blue-master.csv | json csv
search blue | json csv
sort A | json csv
metrics | json csv
lovibond --red 2 --yellow 20 | json csv
define list | json csv
user list | json csv
token list | json csv
instrument list | json csv
settings | json csv
selftest | json
audit export | json csv
audit report --from 2000-01-01 --to 2099-01-01 -o report.json | json
audit verify | json
"""
_LOTS = 24  # With fewer than 20, `propose` offers nothing.

_SPECTRUM = {"quantity": "reflectance", "start": 400, "step": 10}
_SETUP = {"geometry": "d/8", "specular": "SCI", "aperture": "LAV", "uv": "included"}
_BASE = {"code": "S", "illuminant": "D65", "observer": 10, "reference": {"lab": [50, 0, 0]}}
_BASE |= {"criteria": [{"metric": "de2000", "max": 1}]}
_ABOUT = {"kind": "series", "version": 1, "method": "Read", "cell": 10}
# Each replaces keys of `_BASE`. An unknown key is an error, so a specification that is stored has only known keys.
SPECIFICATIONS: list[dict[str, Any]] = [
    {"format": 1, "name": "N", "description": "D", "customer": "C", "product": "P", "tags": ["t"]},
    {"review_by": "2099-01-01", "accept_estimates": True},
    {"based_on": "BLUE-204", "reference": None},
    {"tolerance_set": "Usual", "criteria": None},
    {"decision_rule": "guarded", "criteria": [{"metric": "de2000", "max": 1, "warn": 0.8, "guard": 0.1}]},
    {"decision_rule": "four_way"},
    {"decision_rule": "simple"},
    {"measurement": _SETUP | {"on_mismatch": "flag", "on_overdue": "flag", "on_unregistered": "flag"}},
    {"measurement": {"on_mismatch": "cannot_judge", "on_overdue": "cannot_judge", "on_unregistered": "cannot_judge"}},
    {"measurement": {"on_unregistered": "allow"}},
    {"measurement": {"quantity": "transmittance", "path_length": 10}},
    {"reference": {"xyz": [20, 20, 20]}},
    {"reference": {"xyY": [0.3, 0.3, 20]}},
    {"reference": {"agb": [0.2, 0.2, 0.2]}, "illuminant": "C", "observer": 2},
    {"reference": {"lab": [50, 0, 0], "illuminant": "D65", "observer": 10}},
    {"reference": {"spectrum": _SPECTRUM | {"percent": [20] * 31}}},
    {"reference": {"spectrum": _SPECTRUM | {"fraction": [0.2] * 31, "quantity": "transmittance"}, "path_length": 10}},
    {"reference": {"spectrum": {"quantity": "absorbance", "wavelengths": [*range(400, 701, 10)], "values": [1] * 31}}},
    {"reference": {"file": "blue-lot.csv", "sample": "Panel 1", "quantity": "reflectance", "scale": "percent"}},
    {"reference": {"file": "blue-master.csv", "average": True}},
    {"criteria": [{"metric": "dL", "min": -1, "max": 1, "warn_min": -0.5, "warn_max": 0.5, "decimals": 3}]},
    {
        "reference": {"file": "blue-master.csv"},
        "criteria": [
            {"metric": "de2000", "max": 1, "illuminant": "A", "observer": 2, "critical": True, "refractive_index": 1.5}
        ],
    },
    {"definitions": {"own": _ABOUT | {"grades": [1, 2], "x": [0.32, 0.34], "y": [0.33, 0.35]}}},
    {"definitions": {"own": {"kind": "pt_co", "line": [10, 0], "range": [0, 500]}}},
    {"definitions": {"own": {"kind": "lamp", "power": [1] * 421}}},
    {
        "definitions": {
            "own": {"kind": "glasses", "estimated": ["red"]}
            | {color: [0.1] * 41 for color in ("red", "yellow", "blue")}
        }
    },
]
_CHOSEN = {"decision_rule", "on_mismatch", "on_overdue", "on_unregistered", "quantity", "kind"}


def _commands(command: click.Command, path: str) -> Iterator[Fact]:
    context = click.Context(command, **command.context_settings)
    for position, argument in enumerate((p for p in command.params if isinstance(p, click.Argument)), 1):
        yield f"command {path}", f"{position}={argument.name}".upper()
        if argument.nargs == -1:
            yield f"command {path}", f"{position}=..."
    for parameter in command.get_params(context):
        if isinstance(parameter, click.Option):
            yield from ((f"command {path}", flag) for flag in (*parameter.opts, *parameter.secondary_opts))
        if isinstance(parameter.type, click.Choice):
            yield from ((f"choices {path} {max(parameter.opts, key=len)}", str(c)) for c in parameter.type.choices)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if below := command.get_command(context, name):
                yield f"command {path}", name
                yield from _commands(below, f"{path} {name}")


def _keys(place: str, value: object) -> Iterator[Fact]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield place, key
            yield from _keys(f"{place}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{place}[]", item)


def _run(line: str) -> Result:
    done = CliRunner().invoke(huegate, shlex.split(line), input=2 * "only for the record\n")
    if done.exit_code == 2 or not isinstance(done.exception, SystemExit | None):
        print(f"huegate {line}: {done.stderr.strip() or repr(done.exception)}", file=sys.stderr)
    return done


def _write_inputs() -> None:
    for name in ("blue.toml", "blue-master.csv", "blue-lot.csv"):
        shutil.copyfile(str(files("huegate.examples") / name), name)
    blue, (*head, master) = Path("blue.toml").read_text(), Path("blue-master.csv").read_text().splitlines()
    spectrum = [float(value) for value in master.split(",")[-31:]]

    def table(*rows: tuple[str, float]) -> str:
        lines = (f"Part {lot},{lot}," + ",".join(f"{value * gain:.2f}" for value in spectrum) for lot, gain in rows)
        return "\n".join(["# Quantity: %R", "name,lot," + ",".join(head[-1].split(",")[-31:]), *lines])

    inputs = {
        "tighter.toml": blue.replace("min = -0.7", "min = -0.1"),
        "due.toml": tomli_w.dumps(_BASE | {"code": "DUE", "review_by": "2001-01-01"}),
        "spectral.toml": blue.replace('metric = "cmc"', 'metric = "cmc"\nilluminant = "A"'),
        "lab.csv": "name,L*,a*,b*\nOnly Lab,44.4,-1.4,-25.7\n",
        "lamp.csv": "wavelength,Lamp\n" + "".join(f"{nm},{nm / 10}\n" for nm in range(380, 781, 5)),
        "fourth.csv": table(("A", 1.001)),
        "fifth.csv": table(("A", 1.002)),
        "many.csv": table(*((f"B{lot}", 1 + lot / 300) for lot in range(_LOTS))),
    }
    for name, text in inputs.items():
        Path(name).write_text(text, encoding="utf-8")


def _outputs() -> Iterator[Fact]:
    for entry in RUNS.strip().splitlines():
        if entry == "{decisions}":  # A proposal needs lots that people accepted and rejected.
            for lot in range(_LOTS):
                _run(f"lot decide B{lot} {'accept' if lot < _LOTS / 2 else 'reject'} --reason Seen")
            continue
        line, _, formats = entry.partition(" | ")
        for form in formats.split() or [""]:
            done = _run(f"{line} --format {form}" if form else line)
            if not isinstance(done.exception, SystemExit | None):
                continue
            yield f"status of {line}", f"{form or 'plain'}={done.exit_code}"
            if form and done.exit_code != 2:
                text = Path(line.split()[-1]).read_text(encoding="utf-8") if " -o " in line else done.stdout
                if form == "csv":
                    yield from ((f"csv of {line}", c) for c in next(csv.reader(text.lstrip("\ufeff").splitlines()), []))
                else:
                    yield from _keys(f"json of {line} $", _documents(text))


def _documents(text: str) -> object:
    try:
        return json.loads(text)
    except ValueError:
        return [json.loads(line) for line in text.splitlines()]


def _metrics() -> Iterator[Fact]:
    for metric in json.loads(_run("metrics --format json").stdout)["metrics"]:
        yield "metrics", metric["name"]
        for parameter in filter(None, metric["parameters"].split("; ")):
            name = parameter.split()[0]
            yield f"metric {metric['name']}", name
            if choices := re.search(r"= (.+) \(or (.+)\)|required: (.+)\)", parameter):
                for choice in re.split(", |/", ", ".join(filter(None, choices.groups()))):
                    yield f"metric {metric['name']}", f"{name}={choice}"


def _specifications() -> Iterator[Fact]:
    _run("standard share BLUE-204 Usual --reason Shared")
    for number, changes in enumerate(SPECIFICATIONS):
        tables = {key: value for key, value in (_BASE | changes | {"code": f"S{number}"}).items() if value is not None}
        Path(f"{number}.toml").write_text(tomli_w.dumps(tables))
        if _run(f"standard import {number}.toml").exit_code == 0:
            yield from _keys("specification $", tables)
            for table in (tables, tables.get("measurement", {}), *tables.get("definitions", {}).values()):
                yield from (("specification choices", f"{key}={table[key]}") for key in _CHOSEN & set(table))
    yield from _keys("exported specification $", tomllib.loads(_run("standard export BLUE-204").stdout))


def _schema(place: str, schema: dict[str, Any], named: dict[str, Any], within: tuple[str, ...] = ()) -> Iterator[Fact]:
    """By the path to each key, since the name of a schema is not sent."""
    if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in within:
        yield from _schema(place, named[name], named, (*within, name))
    for other in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from _schema(place, other, named, within)
    yield from ((place, f"={choice}") for choice in schema.get("enum", [schema["const"]] if "const" in schema else []))
    for key, inner in schema.get("properties", {}).items():
        yield place, key
        yield from _schema(f"{place}.{key}", inner, named, within)
    for key, step in (("items", "[]"), ("additionalProperties", ".*")):
        if isinstance(schema.get(key), dict):
            yield from _schema(place + step, schema[key], named, within)


def _web() -> Iterator[Fact]:
    with click.Context(huegate):
        app = create_app(database())
        document = app.test_client().get("/api/v1/openapi.json").get_json()
    for rule in app.url_map.iter_rules():
        path = re.sub("<.*?>", "{}", rule.rule)
        yield from ((f"route {path}", method) for method in set(rule.methods or ()) - {"HEAD", "OPTIONS"})
    named = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            place = f"api {method.upper()} {re.sub('{.*?}', '{}', path)}"
            for parameter in operation["parameters"]:
                if parameter["in"] != "path":
                    yield f"{place} {parameter['in']}", parameter["name"]
                    yield from _schema(f"{place} {parameter['in']} {parameter['name']}", parameter["schema"], named)
            yield from ((f"{place} statuses", status) for status in operation["responses"])
            for part, body in {"request": operation.get("requestBody", {}), **operation["responses"]}.items():
                where = "api error" if part[0] in "45" else f"{place} {part}"
                for kind, content in body.get("content", {}).items():
                    yield where, kind
                    yield from _schema(f"{where} {kind.partition('/')[2]} $", content["schema"], named)


def _parameters(place: str, function: Any) -> Iterator[Fact]:
    for position, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield place, parameter.name
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield place, f"{position}={parameter.name}"


def _python() -> Iterator[Fact]:
    blue = core.load_specification("blue.toml")
    lot = core.read("blue-lot.csv", specification=blue)
    made = {type(instance): instance for instance in (blue, lot, core.judge(blue, lot))}
    for name in core.__all__:
        yield "python huegate.core", name
        place, thing = f"python huegate.core.{name}", getattr(core, name)
        if not inspect.isclass(thing):
            yield from _parameters(place, thing)
            continue
        inherited = {key for base in thing.__mro__ if not base.__module__.startswith("huegate") for key in vars(base)}
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for key in {*dir(made.get(thing, thing)), *fields} - inherited:
            if not key.startswith("_") or key in ("__len__", "__iter__", "__getitem__"):
                yield place, key
                if not key.startswith("_") and inspect.isfunction(method := getattr(thing, key, None)):
                    yield from _parameters(f"{place}.{key}", method)


def collect(folder: Path) -> set[Fact]:
    """It works in the empty `folder`, and fills the lab that HUEGATE_DATA_DIR names, which must be new."""
    with chdir(folder):
        _write_inputs()
        return {*_commands(huegate, "huegate"), *_outputs(), *_metrics(), *_specifications(), *_web(), *_python()}


def written(facts: Iterable[Fact]) -> str:
    places = defaultdict(list)
    for place, name in sorted(facts):
        places[place].append(name if re.fullmatch(r"[^\s'\"\\]+", name) else shlex.quote(name))
    return "".join(f"{place} :: {' '.join(names)}\n" for place, names in places.items())


def parsed(text: str) -> set[Fact]:
    lines = (line.split(" :: ", 1) for line in text.splitlines())
    return {(place, name) for place, names in lines for name in shlex.split(names)}


if __name__ == "__main__":
    for variable in [variable for variable in os.environ if variable.startswith("HUEGATE_")]:
        del os.environ[variable]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HUEGATE_DATA_DIR"] = str(Path(scratch, "data"))
        record = written(collect(Path(scratch)))
    with Path(__file__).with_name(f"surface-{version('huegate')}.txt").open("x", encoding="utf-8") as file:
        file.write(record)
