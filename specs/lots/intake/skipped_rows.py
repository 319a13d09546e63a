"""The notes on bad rows that were skipped."""

from collections.abc import Iterable

from huegate.core.messages import Message, message
from huegate.core.readings.collection import Problem


def skipped_notes(problems: Iterable[Problem], file_name: str) -> list[Message]:
    return [message("file.row_skipped", "Skipped {problem}", problem=problem.at(file_name)) for problem in problems]
