"""Rules that the source keeps, checked by reading it."""

import ast
import re
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from string import Formatter

import pytest

from support import ROOT

FOLDERS = ("core", "specs", "webui", "cli")
# The frozen module knows the sentences of earlier releases.
MAY_LOOK_INSIDE = {"core/messages/released.py"}
MAKERS = {"message", "counted", "joined", "verbatim", "at_place"}
NAMES_OF_MESSAGES = re.compile(
    r"(.*_)?(message|note|warning|reason|cause|summary|sentence|doubt|caution|objection|refusal|obstacle|tally"
    r"|word_in_sentence|way_out|remark)"
)
LOOKING_METHODS = {
    *("startswith", "endswith", "find", "index", "count", "partition", "rpartition", "split", "splitlines"),
    *("replace", "removeprefix", "removesuffix", "rstrip", "lstrip", "lower", "casefold", "capitalize"),
}
PATTERN_METHODS = {"match", "search", "fullmatch", "findall", "finditer", "sub", "split"}


@cache
def modules():
    files = (file for folder in FOLDERS for file in sorted((ROOT / folder).rglob("*.py")))
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_text(encoding="utf-8")) for file in files}


def names_of_messages(tree):
    """The names in a module that are known to hold a message or an error, whatever they are called."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ExceptHandler) and node.name:
            names.add(node.name)
        elif isinstance(node, ast.arg) and node.annotation and re.match(r"Message\b", ast.unparse(node.annotation)):
            names.add(node.arg)
    return names


def is_message(node, names):
    if isinstance(node, ast.Name):
        return node.id in names or bool(NAMES_OF_MESSAGES.fullmatch(node.id))
    if isinstance(node, ast.Attribute):
        return node.attr == "word" or bool(NAMES_OF_MESSAGES.fullmatch(node.attr))
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        return node.func.id in MAKERS or (node.func.id == "str" and any(is_message(arg, names) for arg in node.args))
    return False


def looks_inside(node, names):
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
        return is_message(node.comparators[0], names)
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.Eq | ast.NotEq):
        other = node.comparators[0]
        return is_message(node.left, names) and isinstance(other, ast.Constant) and " " in str(other.value)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        if node.func.attr in LOOKING_METHODS and is_message(node.func.value, names):
            return True
        return node.func.attr in PATTERN_METHODS and any(is_message(arg, names) for arg in node.args)
    return False


def places_that_look_inside(tree):
    names = names_of_messages(tree)
    return [f"{node.lineno}: {ast.unparse(node)}" for node in ast.walk(tree) if looks_inside(node, names)]


@pytest.mark.parametrize(
    "planted",
    [
        'try: go()\nexcept OSError as trouble: "damaged" in str(trouble)',
        'note.startswith("Warning: ")',
        "PATTERN.search(file.reason)",
        're.sub("--lot", "Lot", error.message)',
        'def show(text: Message): return text.rstrip(".")',
        'warning == "Not used."',
        "lot.verdict.word.lower()",
    ],
)
def test_the_search_finds_code_that_looks_inside_a_message(planted):
    assert places_that_look_inside(ast.parse(planted))


def test_no_code_outside_the_frozen_module_looks_inside_a_message():
    found = [
        f"{path}:{place}"
        for path, tree in modules().items()
        if path not in MAY_LOOK_INSIDE
        for place in places_that_look_inside(tree)
    ]
    assert not found, "\n".join(found)


def message_calls():
    for path, tree in modules().items():
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.Call)
                and isinstance(node.func, ast.Name)
                and node.func.id in ("message", "counted")
            ):
                yield f"{path}:{node.lineno}", node


def test_each_code_has_one_template_whose_placeholders_are_given():
    templates, faults = defaultdict(set), []
    for place, call in message_calls():
        literals = call.args[: 3 if call.func.id == "counted" else 2]
        if not all(isinstance(literal, ast.Constant) for literal in literals):
            faults.append(f"{place}: its code and template must be literals")
            continue
        code, *texts = (literal.value for literal in literals)
        templates[code].add(tuple(texts))
        given = {keyword.arg for keyword in call.keywords} | ({"count"} if call.func.id == "counted" else set())
        used = {name for text in texts for _, name, _, _ in Formatter().parse(text) if name is not None}
        if None not in given and not used <= given:
            faults.append(f"{place}: {used - given} is not given")
    faults += [f"{code} has {len(texts)} templates" for code, texts in templates.items() if len(texts) > 1]
    assert not faults, "\n".join(faults)
    assert len(templates) > 500


def imported_by(tree, known):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            for alias in node.names:
                yield f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in known else node.module


def test_no_file_imports_another_in_a_circle():
    names = {path: "huegate." + re.sub(r"(/__init__)?\.py$", "", path).replace("/", ".") for path in modules()}
    known = set(names.values())
    graph = {names[path]: set(imported_by(tree, known)) & known for path, tree in modules().items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(known)


def is_condition(node):
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        return node.func.id in ("bool", "any", "all", "isinstance")
    return isinstance(node, ast.Compare | ast.BoolOp) or (
        isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    )


def test_no_condition_is_written_as_a_multiplication():
    found = [
        f"{path}:{node.lineno}"
        for path, tree in modules().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if isinstance(node.left, ast.List | ast.Tuple | ast.JoinedStr)
        or isinstance(getattr(node.left, "value", 0), str)
        if is_condition(node.right)
    ]
    assert not found, "\n".join(found)
