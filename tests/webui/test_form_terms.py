import ast
import re

import pytest

from huegate.core.metrics.registry import METRICS
from huegate.core.tolerance.rules import Policy
from huegate.specs.lab.settings import Settings
from huegate.webui.presentation.form_terms import in_form_terms, lights
from support import ROOT

FLAG_OR_KEY = re.compile(r"(?<![\w-])--[a-z]|\b[A-Za-z]+_[a-z_]+\b|HUEGATE_|\bhuegate [a-z]|\b[a-z]{3,} = \S")
NOT_WORDS = re.compile(
    r"\b(SELECT|CREATE|INSERT|PRAGMA|SHOW|SET|AND|OR|NULL)\b|\(\?|\\[sdwb]|^/|^[\w\s.]*_[\w\s.]*[^.]$"
)
# Nothing that these say reaches a page: they write files or SQL, serve the command or the API, or do the rewording.
NEVER_ON_A_PAGE = (
    "core/formats/layouts/layout_file.py",
    "specs/audit/transfer.py",
    "specs/certificates/page/layout.py",
    "specs/lots/tables/rows.py",
    "specs/storage/checkpoints.py",
    "webui/api/",
    "webui/serving/exposure.py",
    "webui/serving/server.py",
    "webui/presentation/form_terms.py",
)


def texts(node):
    """The strings under a node, less docstrings and the tables of rewording. What an f-string fills in is 7."""
    if isinstance(node, ast.JoinedStr):
        yield node.lineno, "".join(part.value if isinstance(part, ast.Constant) else "7" for part in node.values)
        for part in node.values:
            yield from texts(part) if isinstance(part, ast.FormattedValue) else ()
    elif isinstance(node, ast.Constant):
        yield from [(node.lineno, node.value)] if isinstance(node.value, str) else ()
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    elif not (isinstance(node, ast.Assign | ast.AnnAssign) and ast.unparse(node).startswith("_WAYS_OUT")):
        for child in ast.iter_child_nodes(node):
            yield from texts(child)


def faults(source):
    return [
        (line, shown)
        for line, text in texts(ast.parse(source))
        if (" " in text.strip() or text.startswith("--")) and FLAG_OR_KEY.search(text) and not NOT_WORDS.search(text)
        if FLAG_OR_KEY.search(shown := in_form_terms(text))
    ]


def test_no_message_in_the_source_shows_a_flag_or_a_key_on_a_page():
    paths = [path for folder in ("core", "specs", "webui") for path in (ROOT / folder).rglob("*.py")]
    shown = [path for path in paths if not path.relative_to(ROOT).as_posix().startswith(NEVER_ON_A_PAGE)]
    assert not {str(path): found for path in shown if (found := faults(path.read_text()))}, "Add it to form_terms.py"


@pytest.mark.parametrize("planted", ["Use --frob.", "{x} needs new_key.", "Run huegate frob.", "Set frob = 1."])
def test_a_new_flag_or_key_would_be_noticed(planted):
    assert faults(f'raise InputError(f"{planted}")')


def test_no_template_shows_a_flag_or_a_command():
    pages = [path for path in (ROOT / "webui/templates").rglob("*.html") if path.name != "api.html"]
    assert not [path.name for path in pages if re.search(r"(?<![\w!(-])--[a-z]|\bhuegate [a-z]", path.read_text())]


def test_keys_and_metrics_that_are_filled_into_a_message_have_words():
    parameters = [parameter.name for metric in METRICS.values() for parameter in metric.parameters]
    keys = [*Policy._fields, *parameters, *vars(Settings()).keys() & {"idle_minutes", "password_days", "second_person"}]
    for key in keys:
        assert in_form_terms(f"criterion 1: {key} must be a number.").startswith("Criterion 1: “"), key
    for metric in METRICS.values():
        assert f": {metric.label} has no limit" in in_form_terms(f"criterion 1: {metric.name} has no limit.")


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give one with --limit.", "Give one in the field “Limit”."),
        ("Use --scale percent or --scale fraction.", "Set “Scale” to percent or fraction."),
        ("Fix it, or use --skip-bad-rows.", "Fix it, or tick “Skip bad rows”."),
        ("If these are more, use --candidates.", "If these are more, tick “These are candidates”."),
        ("say where, with --to-lot or --to-standard.", "Say where, in the field “Right lot” or “Right standard”."),
        ("Name the one, with --sample.", "Name the one, in the field “Candidate”."),
        ("Give --added, --adjusted or --size.", "Give “Added”, “What was changed” or “Batch size”."),
    ],
)
def test_a_flag_becomes_its_field(message, shown):
    assert in_form_terms(message) == shown


@pytest.mark.parametrize(
    "message",
    [
        'Lot "--lot review_by" is closed.',
        "path_length.csv, line 2: it is empty.",
        "Lot A--lot of max (2) is closed.",
        "blue.toml: criterion 1: warn_max must be a number.",
    ],
)
def test_users_text_stays_as_it_is(message):
    assert in_form_terms(message) == message


def test_lights_have_their_trade_names():
    texts = ("F11/10°", "ΔE CMC under F2", "F12/2°", "Fastness F2")
    assert list(map(lights, texts)) == ["TL84/10° (F11)", "ΔE CMC under CWF (F2)", "F12/2°", "Fastness F2"]
