"""Any stored color by a short name: a standard's code, or `#` and a sample's number."""

import re
from dataclasses import dataclass

from huegate.core.errors import InputError
from huegate.core.messages import message
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.standards.queries import get_version
from huegate.specs.storage.database import Database


@dataclass(frozen=True)
class NamedColor:
    """A color to compare or show. `spec` is the standard itself, or the standard that a sample was judged by."""

    name: str
    reading: Batch
    spec: Specification | None = None
    standard_id: int | None = None
    sample_id: int | None = None
    verdict: Verdict | None = None


def standard_color(spec: Specification, standard_id: int | None = None) -> NamedColor:
    if spec.reference is None:
        raise InputError(
            message("standard.no_reference", "{code} has only limits, and no reference color.", code=spec.code)
        )
    return NamedColor(spec.code, spec.reference, spec, standard_id)


def find_color(db: Database, text: str) -> NamedColor:
    """Return the color of the sample that `#12` or `sample 12` names, or else of the standard with this code."""
    if match := re.fullmatch(r"(?:#|sample\s)\s*([0-9]{1,17})", text.strip(), re.IGNORECASE):
        submission, sample = get_sample(db, int(match[1]))
        version = submission.version
        return NamedColor(
            sample.name, sample.reading, version.specification, version.standard_id, sample.id, sample.result.verdict
        )
    version = get_version(db, text)
    return standard_color(version.specification, version.standard_id)
