"""Messages about standards that several modules need."""

from collections.abc import Sequence

from huegate.core.messages import Message, message


def version_title(name: str, number: int) -> Message:
    """Return the name of a standard or a tolerance set, with the number of one version."""
    return message("standard.version_title", "{name} version {number}", name=name, number=number)


def set_changed_meanwhile(name: str) -> Message:
    return message(
        "tolerance_set.not_as_shown",
        'the tolerance set "{name}" is not as it was shown. Reload the page to look at it.',
        name=name,
    )


def set_as_reason(name: str, reason: str) -> Message:
    """Return the reason for a version that takes its criteria from a tolerance set."""
    return message("tolerance_set.as_reason", "Tolerance set {name}: {reason}", name=name, reason=reason)


def all_of(names: Sequence[str]) -> str:
    """Return one name or more, with "and" between them."""
    first, *rest = names
    if not rest:
        return first
    return message("standard.authors", "{first} and {others}", first=first, others=all_of(rest))


def criterion_place(number: int) -> Message:
    """Return the place that an error names before its cause."""
    return message("tolerance_set.criterion_place", "criterion {number}", number=number)


def count_revised(count: int) -> Message:
    return message("standard.count_revised", "Standards revised: {count}.", count=count)
