"""Samples that a file lists, but for which it has no reading. They are never left out of a verdict unseen."""

from huegate.core.formats.interpret.wording import first_few
from huegate.core.formats.survey.draft import Draft
from huegate.core.messages import counted, message
from huegate.core.readings.collection import Problem

_MOST_NAMED = 12


def as_one_problem(draft: Draft) -> Problem:
    """Return one problem that names and counts the samples that were not measured."""
    labels = list(draft.not_measured)
    names = [f'"{label.name}"' for label in labels[:_MOST_NAMED]]
    cause = counted(
        "reading.not_measured",
        "{count} sample was not measured, and its color is missing: {names}",
        "{count:,} samples were not measured, and their color is missing: {names}",
        len(labels),
        names=first_few(names, len(labels)),
    )
    return Problem(labels[0].line, cause)


def as_skipped_rows(draft: Draft) -> list[Problem]:
    """Return a problem for each sample that was not measured, so that the record counts each."""
    return [
        Problem(label.line, message("reading.row_not_measured", '"{name}" was not measured', name=label.name))
        for label in draft.not_measured
    ]


def doubt_not_measured(draft: Draft) -> None:
    """Stop a verdict on the other samples, until a person says that these may be skipped."""
    at_command = message("reading.skip_not_measured", "To judge the other samples alone, use --skip-bad-rows.")
    on_page = message("reading.skip_not_measured_on_page", "To judge the other samples alone, tick “Skip bad rows”.")
    draft.doubt(*as_one_problem(draft), at_command.on_page(on_page))
