"""A standard's fields and limits, from the cells of its row in a spreadsheet."""

import re
from collections.abc import Sequence
from typing import Any

from huegate.core.errors import InputError
from huegate.core.formats.parsing.dates import read_times
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.statements import qualifiers, values_of
from huegate.core.metrics.measure import measure_table
from huegate.core.metrics.registry import metric_groups
from huegate.core.readings.collection import Field
from huegate.core.tolerance.rules import Policy
from huegate.core.vocabulary.lookup import fold, meaning_of, tokens

Table = dict[str, Any]
_FORMULAS = {"2000|00": "de2000", "94": "de94", "76|ab": "de76", "99o?": "din99o"}
_DELTA_E = r"(?:cie)?(?:d|δ|delta)?e?(?:cie)?"
_PLAIN = ("description", "customer", "product", "tags", "tolerance_set", "based_on", "accept_estimates")
_MORE_IS_BETTER = (
    "saybolt",
    "grey_scale_change",
    "grey_scale_staining",
    "r457",
    "opacity",
    "whiteness",
    "hunter_whiteness",
    "judd_whiteness",
    "cri",
)
TEMPLATE = (
    *("Code", "Name", "Customer", "Product", "Description", "Tags", "Review by", "Illuminant", "Observer", "Specular"),
    *("L*", "a*", "b*", "Formula", "dE limit", "dE warning", "dL limit", "da limit", "db limit"),
)


def formula_in(text: str) -> str | None:
    """The metric in a spelling such as `ΔE2000` or `CMC 2:1`. A plain `ΔE` gives an empty text."""
    folded = fold(text)
    if re.fullmatch(rf"{_DELTA_E}cmc\d*", folded):
        weights = re.search(r"(\d+(?:\.\d+)?) ?[:/] ?(\d+(?:\.\d+)?)", text)
        return f"cmc:l={weights[1]},c={weights[2]}" if weights else "cmc"
    found = (name for pattern, name in _FORMULAS.items() if re.fullmatch(f"{_DELTA_E}(?:{pattern})", folded))
    return next(found, "" if folded in ("", "de", "δe", "deltae", "色差") else None)


def criteria_in(text: str, metric: str, limit: str | None) -> list[Table]:
    """From `1.0`, `de2000 <= 1.0` or `cmc:l=2,c=1,max=1`; several are separated by `|`."""
    criteria = []
    for part in map(str.strip, text.split("|")):
        own, most = (metric, part) if to_number(part) is not None else (part or metric, None)
        if match := re.fullmatch(r"(.*?)\s*(?:<=?|≤|\s)\s*([\d.,]+)", own):
            own, most = match[1] or metric, match[2]
        table: Table = measure_table(
            own if "=" in own else formula_in(own) or (metric if formula_in(own) == "" else own)
        )
        if not table.keys() & {"min", "max"}:
            if not (most := most or limit):
                raise InputError("the file gives it no limit, and nothing passes by default. Give one with --limit.")
            table["max"] = most
        criteria.append(table)
    return criteria


def _limited(heading: str, formula: str) -> tuple[str, dict[str, str], str]:
    """From a heading such as `dE limit (A)` or `L* min`: the metric, its own conditions, and which limit it is."""
    said, rest = qualifiers(heading)
    light = {fact: found[0] for fact in ("illuminant", "observer") if (found := values_of(said, fact))}
    kinds = {word: meaning_of("qualifiers", word) for word in tokens(rest)}
    which = next((kind for kind in ("warn", "max", "min") if kind in kinds.values()), "limit")
    for word in (word for word, kind in kinds.items() if kind in ("warn", "max", "min", "limit")):
        rest = rest.replace(word, " ")
    if (named := formula_in(rest)) is not None:
        return named or formula, light, which
    if match := re.fullmatch(r"(d|δ|delta)?([labch])", fold(rest)):
        axis = {"l": "L", "c": "C", "h": "H"}.get(match[2], match[2])
        return (f"d{axis}" if match[1] or which == "limit" else axis.replace("H", "h")), light, which
    known = {fold(text): m.name for group in metric_groups().values() for m in group for text in (m.label, m.name)}
    if fold(rest) not in known:
        raise InputError(
            f'the column "{heading}" looks like a limit, but not on any metric that is known. If it is the ΔE limit, '
            f'use --column "tolerance={heading}". If it does not matter, use --ignore "{heading}".'
        )
    return known[fold(rest)], light, which


def _side(heading: str, text: str, metric: str, which: str) -> str:
    """Which limit a cell gives, by its heading and its sign. With neither, it is an upper one where less is better."""
    signed = "min" if text.startswith((">", "≥")) else "max" if text.startswith(("<", "≤")) else None
    if {which, signed} == {"min", "max"}:
        raise InputError(f'"{text}" under "{heading}" is a limit on the other side.')
    if which != "limit":
        return which
    if not signed and metric in _MORE_IS_BETTER:
        raise InputError(f'the column "{heading}" does not say which side its limit is on. Head it with min or max.')
    return signed or "max"


def _limits(fields: Sequence[Field], formula: str) -> list[Table]:
    tables: dict[object, Table] = {}
    for _, heading, text in (field for field in fields if field.role in ("limit", "warn")):
        metric, light, which = _limited(heading, formula)
        table = tables.setdefault((metric, *light.items()), measure_table(metric) | light)
        number = re.sub(r"^(±|\+/-|<=?|≤|>=?|≥)\s*", "", text)
        if (key := _side(heading, text, metric, which)) in table:
            raise InputError(f'two columns give the same limit, and "{heading}" is one.')
        table[key] = number
    for table in tables.values():  # A limit on a signed difference holds on both sides, unless both are given.
        if table["metric"] in ("dL", "da", "db", "dC", "dH") and "max" in table:
            table.setdefault("min", f"-{table['max']}")
    return list(tables.values())


def row_document(fields: Sequence[Field], tolerance: str | None, metric: str, limit: str | None) -> Table:
    """`metric` and `limit` serve where the row has none of its own."""
    given = {field.role: field.text for field in fields}
    if "metric" in given:
        metric = given["metric"] if "=" in given["metric"] else formula_in(given["metric"]) or given["metric"]
    tables = _limits(fields, metric)
    levels = [table for table in tables if table.keys().isdisjoint(("min", "max"))]
    criteria = [table for table in tables if table not in levels]
    if tolerance or not (criteria or "tolerance_set" in given):
        criteria = criteria_in(tolerance or "", metric, limit) + criteria
    for level in levels:  # A warning level whose limit is in the tolerance column, or is the usual one.
        if not (own := [table for table in criteria if table["metric"] == level["metric"]] or criteria[:1]):
            raise InputError("it has a warning level, but no limit.")
        own[0]["warn"] = level["warn"]
    document: Table = {key: given[key] for key in _PLAIN if key in given} | {"criteria": criteria}
    document["measurement"] = {key: given[key].replace(" ", "_") for key in Policy._fields if key in given}
    if "decision_rule" in given:
        document["decision_rule"] = given["decision_rule"].replace(" ", "_")
    if day := given.get("review_by"):
        document["review_by"] = read_times([day], None).iso.get(day, day + " " * 10)[:10].strip()
    return document
