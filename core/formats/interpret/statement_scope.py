"""Which of a file's statements bear on which readings."""

from collections.abc import Iterator

from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.statements import Said, Statement, Strength, says, values_of


def _by_fact(run: list[Statement]) -> dict[tuple[str, bool], list[Statement]]:
    """A custom never takes the place of a statement."""
    found: dict[tuple[str, bool], dict[object, Statement]] = {}
    for statement in run:
        about = found.setdefault((statement.fact, statement.strength > Strength.CUSTOM), {})
        about.setdefault((statement.values, statement.strength), statement)
    return {key: list(about.values()) for key, about in found.items()}


def _around(draft: Draft) -> list[list[Statement]]:
    """For each zone: the nearest keywords above it on each fact, and those that end the file.

    Where nothing above states a fact, any keyword further down may be about these readings too.
    """
    last = max((block.zone for block in draft.blocks.values()), default=0)
    footer = [s for about in _by_fact([s for run in draft.zones[last + 1 :] for s in run]).values() for s in about]
    runs = [_by_fact(run) for run in draft.zones[: last + 1]]
    above, below = [runs[0]], [dict[tuple[str, bool], list[Statement]]()]
    for run in runs[1:]:
        above.append(above[-1] | run)
    for run in reversed(runs[1:]):
        merged = {
            key: [about[0]._replace(values=values_of(about + below[-1].get(key, []), key[0])[:8])]
            for key, about in run.items()
        }
        below.append(below[-1] | merged)
    nearest = (later | earlier for earlier, later in zip(above, reversed(below), strict=True))
    return [[*(statement for about in found.values() for statement in about), *footer] for found in nearest]


def _answered(draft: Draft) -> Said:
    options, followed = draft.options, draft.layout.followed
    return (
        *says("--quantity", Strength.USER, quantity=options.quantity and options.quantity.value),
        *says("--scale", Strength.USER, scale=options.scale and options.scale.value),
        *says("--path-length", Strength.USER, path_length=f"{options.path_length or ''}".removesuffix(".0")),
        *(followed.said if followed else ()),
    )


def _own(draft: Draft, block: Block) -> Iterator[Statement]:
    for statement in block.said:
        if statement.values:
            yield statement
        elif others := tuple(value for fact, value in draft.said_of_some if fact == statement.fact):
            yield statement._replace(values=others)


def statements_by_block(draft: Draft) -> dict[Block, list[Statement]]:
    """All that is said of each block: by the person, by its own cells and headings, and by the keywords around it."""
    around, answered, found = _around(draft), _answered(draft), {}
    for block in draft.blocks.values():
        own = list(_own(draft, block))
        settled = {statement.fact for statement in own if statement.strength > Strength.MENTIONED}
        # A keyword that is true of other readings in the file does not contradict what these say of themselves.
        general = (
            statement
            for statement in around[block.zone]
            if statement.fact not in settled
            or not any((statement.fact, value) in draft.said_of_some for value in statement.values)
        )
        said = [statement for statement in (*own, *general) if not draft.ignores(statement.fact)]
        if block.space:  # A unit such as %R is that of the spectra, not of X, Y, Z.
            units = {statement.place for statement in said if statement.fact == "quantity"}
            said = [statement for statement in said if statement.fact != "scale" or statement.place not in units]
        found[block] = [*answered, *said]
    return found
