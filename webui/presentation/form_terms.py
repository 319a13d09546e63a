"""Messages are written once, in the words of the command and its files. Here they get those of the pages' fields."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

from huegate.core.color.conditions import ALIASES
from huegate.core.messages import Message
from huegate.core.messages.words import in_words
from huegate.core.metrics.registry import METRICS
from huegate.core.tolerance.reporting.changes import POLICY_LABELS

Rules = Mapping[str, str | Callable[[re.Match[str]], str]]

TICKS = {
    "average": "Average the readings that share a name",
    "bandpass": "Correct the bandpass",
    "candidates": "These are candidates",
    "revise": "Revise standards that exist already",
    "skip-bad-rows": "Skip bad rows",
}
FLAGS = TICKS | {
    "added": "Added",
    "adjusted": "What was changed",
    "date-order": "Date order",
    "encoding": "Encoding",
    "instrument": "Instrument",
    "layout": "Layout",
    "limit": "Limit",
    "lot": "Lot",
    "path-length": "Path length",
    "quantity": "Quantity",
    "reason": "Reason",
    "sample": "Candidate",
    "scale": "Scale",
    "sheet": "Sheet",
    "size": "Batch size",
    "standard": "Standard",
    "supplier": "Supplier",
    "to-lot": "Right lot",
    "to-standard": "Right standard",
}
CRITERION_LABELS = {
    "min": "Minimum",
    "max": "Maximum",
    "warn_min": "Warn below",
    "warn_max": "Warn above",
    "illuminant": "Its own illuminant",
    "observer": "Its own observer",
    "decimals": "Decimals",
    "guard": "Guard band",
    "refractive_index": "Refractive index",
}
_PARAMETERS = {p.name: p.label.partition(" (")[0] for metric in METRICS.values() for p in metric.parameters}
_OF_A_CRITERION = _PARAMETERS | CRITERION_LABELS
# A key with an underscore is taken for one wherever it stands. The others are plain words too.
KEYS = {key: label for key, label in _OF_A_CRITERION.items() if "_" in key} | {
    **POLICY_LABELS,
    "accept_estimates": "Estimates may decide",
    "based_on": "The common standard",
    "decision_rule": "Decision rule",
    "idle_minutes": "Sign out when idle for",
    "lab_name": "Name of the lab",
    "password_days": "Passwords last",
    "path_length": "Path length",
    "review_by": "Review by",
    "second_person": "Require a second person",
    "time_zone": "Time zone",
    "tolerance_set": "Tolerance set",
}


def _labels(keys: str) -> str:
    return " and ".join(f"“{_OF_A_CRITERION.get(key, key)}”" for key in keys.split(" and "))


_PHRASES: Rules = {
    r'use --ignore "(.*?)"(?=\.(?: |$))': r"tick “Set aside \1” by the grid",
    r'use --column(?: "[^"]*"| \w+=HEADING)?(?: or a layout)?': "say so in the grid",
    r'with --column(?: "[^"]*"| \w+=HEADING)?(?: or a layout)?|in a layout': "in the grid",
    r"read only with --sheet": "read only when named with --sheet",
    r"Try one such as utf-8, cp1252 or shift_jis": "Try one such as utf-8, cp1252 or cp932",
    r", or set accept_estimates = true, or set critical = false": (
        ", or tick “Estimates may decide”, or untick “Decides the verdict”"
    ),
    r"Give min or max, or set critical = false": "Fill in “Maximum” or “Minimum”, or untick “Decides the verdict”",
    r"Set critical = false": "Untick “Decides the verdict”",
    r"must be critical and have a limit": "must have a limit, and a tick at “Decides the verdict”",
    r'needs decision_rule = "guarded" or "four_way"': "needs “Decision rule” set to guard-banded or four-way",
    r"give warn, or warn_min and warn_max, but": "give one warning level, or a lower and an upper one, but",
    r"give warn_min and warn_max in place of warn": "give a lower and an upper warning level",
    r"write them like min = (\S+), max = (\S+)\.": r"write them like “Minimum” \1 and “Maximum” \2.",
    r"write max = (\S+)\.": r"set “Maximum” to \1.",
    r'as in min = "4-5"': "such as 4-5",
    r"With purples = judd": "With “Purples” set to judd",
    r'accept must list the words that pass, like \["OK"\]': "“Words that pass” needs a word, like OK",
    r"such as \[\[0\.3, 0\.3\], .*?\]\]": "such as 0.3 0.3; 0.4 0.3; 0.3 0.4",
    r"has no default for (\w+): state ([\w ]+)\.": lambda found: (
        f"has no default for {_OF_A_CRITERION.get(found[1], found[1]).lower()}: fill in {_labels(found[2])}."
    ),
    r"every entry of (?:lab|xyz|xyY|agb)\b": "each of the three values",
    r"\bcannot_judge(?=[,;])": "cannot judge",
    r"\bfour_way(?=;)": "four way",
    r"Define it first \(huegate define\)": "Add it first, under “Glasses, scales and lamps”",
    r"Run huegate audit verify": "Verify the records on the page “Audit”",
    r"Stop every server, and run: huegate db upgrade": "Ask whoever runs the server to upgrade it",
    r", and move there with huegate db copy": ", and have the records copied there",
    r"that “huegate serve” printed": "that the server printed",
    r"Copy the lab's signing\.key here, or change the setting key_fingerprint": (
        "Ask whoever runs the server to put the lab's key back"
    ),
    r"Install one, or name its folder in HUEGATE_FONTS": "Ask whoever runs the server to install one",
}
_FLAG = rf"--({'|'.join(sorted(FLAGS, key=len, reverse=True))})(?![\w-])"
_VALUE = "percent|fraction|transmittance|absorbance|emission|dmy|mdy"


def _use(found: re.Match[str]) -> str:
    verb, values = "tick" if found[2] in TICKS else "set", " or ".join(filter(None, found.groups()[2:]))
    return f"{verb.capitalize() if found[1] == 'U' else verb} “{FLAGS[found[2]]}”{f' to {values}' if values else ''}"


_OF_FLAGS: Rules = {
    rf"\b([Uu])se {_FLAG}(?: ({_VALUE})(?: or --\2 ({_VALUE}))?)?": _use,
    rf"\bwith {_FLAG}": lambda found: f"{'by ticking' if found[1] in TICKS else 'in the field'} “{FLAGS[found[1]]}”",
    rf"(?<![\w-]){_FLAG}": lambda found: f"“{FLAGS[found[1]]}”",
}
_SAID_OF_A_METRIC = "has no|compares with|is for information|is only an|is defined only|runs from|is a name"
_KEY = "|".join(_OF_A_CRITERION)
_OF_KEYS: Rules = {
    rf"(?:^|(?<=: ))({'|'.join(METRICS)})(?= (?:{_SAID_OF_A_METRIC})\b)": lambda found: METRICS[found[1]].label,
    rf"(?<![\w.“-])({'|'.join(KEYS)})(?![\w-]|\.\w)": lambda found: f"“{KEYS[found[1]]}”",
}
_IN_A_CRITERION: Rules = {
    rf"(?:(?<=: )|(?<=each of )|(?<=entry of ))({_KEY})(?= must be| cannot be|: )": lambda found: _labels(found[1]),
    r"(?<![\w“])(min|max)(?= \(|,|\.$)": lambda found: _labels(found[1]),
}
_QUOTED = re.compile(r'((?<![\w¼½])"[^"\n]*")')


def reworded(text: str, rules: Rules) -> str:
    for pattern, words in rules.items():
        text = re.sub(pattern, words, text)
    return text


@lru_cache(maxsize=1024)
def in_form_terms(message: str) -> str:
    """What stands in quotes is a user's text, and stays. So do the keys of a specification file that a user sent."""
    rules = dict(_OF_FLAGS)
    if not re.match(r"[^:]*\.toml(, line \d+)?: ", message, re.IGNORECASE):
        rules |= {**_OF_KEYS, **(_IN_A_CRITERION if re.search(r"\bcriterion \d+: ", message) else {})}
    pieces = _QUOTED.split(reworded(message, _PHRASES))
    text = "".join(piece if place % 2 else reworded(piece, rules) for place, piece in enumerate(pieces))
    first = text.split(" ", 1)[0]
    return text[:1].upper() + text[1:] if first.rstrip(":").isalpha() and first.islower() else text


def lights(text: object) -> str:
    """Conditions, or a criterion's label, with the names that a light booth has: `TL84/10° (F11)`."""
    if isinstance(text, Message):
        return in_words(text, on_page=True)
    names = {name: alias for alias, name in ALIASES.items()}
    pattern = rf"(?:(?<=under )|\b(?=\w+/\d+°))({'|'.join(names)})\b(/\d+°|)"
    return re.sub(pattern, lambda found: f"{names[found[1]]}{found[2]} ({found[1]})", str(text))
