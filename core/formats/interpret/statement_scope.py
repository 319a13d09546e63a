"""Which of a file's statements bear on which readings."""

from itertools import chain

from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.statements import Said, Statement, Strength, says, values_of
from huegate.core.messages.controls import flag

# Statements by their fact, and by whether they are more than a custom or a hint. So neither replaces a statement.
_ByFact = dict[tuple[str, bool], list[Statement]]
_MOST_VALUES = 8


def _by_fact(statements: list[Statement]) -> _ByFact:
    """Group statements by their fact, without repeats."""
    groups: dict[tuple[str, bool], dict[object, Statement]] = {}
    for statement in statements:
        is_plain = statement.strength > Strength.CUSTOM and not statement.is_hint
        group = groups.setdefault((statement.fact, is_plain), {})
        group.setdefault((statement.values, statement.strength, statement.is_hint), statement)
    return {key: list(group.values()) for key, group in groups.items()}


def _flat(by_fact: _ByFact) -> list[Statement]:
    return list(chain.from_iterable(by_fact.values()))


def _nearest_above(zones: list[_ByFact]) -> list[_ByFact]:
    """Return, for each zone, the nearest keywords above its readings on each fact."""
    above = [zones[0]]
    for zone in zones[1:]:
        above.append(above[-1] | zone)
    return above


def _any_below(zones: list[_ByFact]) -> list[_ByFact]:
    """Return, for each zone, one statement on each fact with all the values that the later zones give it."""
    below: list[_ByFact] = [{}]
    for zone in reversed(zones[1:]):
        merged = dict(below[-1])
        for key, statements in zone.items():
            first = statements[0]
            values = values_of(statements + merged.get(key, []), first.fact)
            merged[key] = [first._replace(values=values[:_MOST_VALUES])]
        below.append(merged)
    return below[::-1]


def _keywords_by_zone(draft: Draft) -> list[list[Statement]]:
    """Return, for each zone, the nearest keywords above it on each fact, and the keywords that end the file.

    Where nothing above states a fact, any keyword further down may be about these readings too.
    """
    last_zone = max((block.zone for block in draft.blocks.values()), default=0)
    footer = _flat(_by_fact(list(chain.from_iterable(draft.zones[last_zone + 1 :]))))
    zones = [_by_fact(statements) for statements in draft.zones[: last_zone + 1]]
    return [
        _flat(below | above) + footer for above, below in zip(_nearest_above(zones), _any_below(zones), strict=True)
    ]


def _said_by_person(draft: Draft) -> Said:
    """Return what the user's options and the layout state."""
    options = draft.options
    said: Said = ()
    if options.quantity:
        said += says(flag("quantity"), Strength.USER, quantity=options.quantity.value)
    if options.scale:
        said += says(flag("scale"), Strength.USER, scale=options.scale.value)
    if options.path_length:
        said += says(flag("path-length"), Strength.USER, path_length=str(options.path_length).removesuffix(".0"))
    if draft.layout.followed:
        said += draft.layout.followed.said
    return said


def _said_by_block(draft: Draft, block: Block) -> list[Statement]:
    """Return what a block's own cells and headings say. An empty cell may have any value that other rows have."""
    statements = []
    for statement in block.said:
        values = statement.values or tuple(value for fact, value in draft.said_of_some if fact == statement.fact)
        if values:
            statements.append(statement._replace(values=values))
    return statements


def _keywords_that_apply(draft: Draft, keywords: list[Statement], own: list[Statement]) -> list[Statement]:
    """Drop each keyword that is true of other readings in the file, where the block itself states that fact."""
    settled_facts = {statement.fact for statement in own if statement.strength > Strength.MENTIONED}

    def is_true_of_some(keyword: Statement) -> bool:
        return any((keyword.fact, value) in draft.said_of_some for value in keyword.values)

    return [keyword for keyword in keywords if not (keyword.fact in settled_facts and is_true_of_some(keyword))]


def _without_scale_of_spectra(statements: list[Statement]) -> list[Statement]:
    """Drop the scale that comes with a unit such as %R: it is that of the spectra, not of X, Y, Z."""
    places_of_units = {statement.place for statement in statements if statement.fact == "quantity"}
    return [
        statement for statement in statements if statement.fact != "scale" or statement.place not in places_of_units
    ]


def _is_set_aside(draft: Draft, statement: Statement) -> bool:
    return draft.ignores(statement.fact) or draft.ignores(statement.part)


def statements_by_block(draft: Draft) -> dict[Block, list[Statement]]:
    """Return all that is said of each block: by the person, by its cells and headings, and by keywords around it."""
    keywords = _keywords_by_zone(draft)
    by_person = _said_by_person(draft)
    by_block = {}
    for block in draft.blocks.values():
        own = _said_by_block(draft, block)
        by_file = own + _keywords_that_apply(draft, keywords[block.zone], own)
        by_file = [statement for statement in by_file if not _is_set_aside(draft, statement)]
        if block.space:
            by_file = _without_scale_of_spectra(by_file)
        by_block[block] = [*by_person, *by_file]
    return by_block
