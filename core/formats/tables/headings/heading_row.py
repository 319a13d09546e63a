"""What is known of the columns of a table that has one sample a row."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from huegate.core.formats.survey.headings import Meaning, Side, named
from huegate.core.formats.survey.number_sets import Choice, ValueSet
from huegate.core.formats.tables.cells import at
from huegate.core.formats.tables.results import Result


@dataclass(eq=False)
class Header:
    """A row of headings with the roles of its columns. Columns are given by their index."""

    line: int
    headings: Sequence[str]
    meanings: list[Meaning]
    sets: list[ValueSet]
    choice: Choice
    labels: dict[str, int] = field(default_factory=dict)  # The column of the name, the lot and so on.
    others: dict[int, str] = field(default_factory=dict)  # The roles of facts, claims, and the fields of a standard.
    watched: list[int] = field(default_factory=list)  # Unused columns, which are searched for facts and verdicts.
    results: dict[int, Result] = field(default_factory=dict)  # Grades and other tests.
    guessed: bool = False  # No heading says which column has the names.
    decimal_mark: str | None = "."

    @property
    def value_columns(self) -> list[int]:
        """The columns whose numbers are read as the sample's color."""
        return [index for reading in self.choice.readings for index in reading.values.columns]

    @property
    def check_columns(self) -> list[int]:
        """The columns against which the readings are checked."""
        sets = [value_set for reading in self.choice.readings for _, value_set in reading.checks]
        return [index for value_set in sets for index in value_set.columns]

    @property
    def columns_without_color(self) -> list[int]:
        with_color = set(self.value_columns)
        for value_set in self.sets:
            if value_set.covers or value_set.side is Side.CHOSEN:
                with_color.update(value_set.columns)
        return [index for index in range(len(self.headings)) if index not in with_color]

    @property
    def covers(self) -> bool:
        """Whether the headings give a color: as coordinates, or as a spectrum that covers the visible range."""
        return any(reading.values.covers or reading.checks for reading in self.choice.readings)

    def name(self, index: int) -> str:
        """Return a column's name, as messages and `--ignore` give it."""
        return named(index, at(self.headings, index))
