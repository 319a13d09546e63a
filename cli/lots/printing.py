"""A lot in a few lines, for the commands that show, sign and release it."""

from huegate.specs.lots.views.lot import LotView


def heading(lot: LotView) -> str:
    supplier = f" from {lot.supplier}" if lot.supplier else ""
    return f"Lot {lot.name} of {lot.code}{supplier}: {lot.verdict.word.upper()} ({lot.tally})"


def round_lines(lot: LotView) -> list[str]:
    lines = []
    for lot_round in lot.rounds if len(lot.rounds) > 1 else ():
        verdict = lot_round.verdict.word_in_sentence
        lines.append(f"Round {lot_round.number} ({lot_round.change or 'as made'}): {verdict} ({lot_round.tally})")
    return lines


def exception_lines(lot: LotView) -> list[str]:
    lines = []
    for exception in lot.exceptions:
        if exception.holds:
            lines.append(f"HELD: {exception.message}")
        elif exception.cleared:
            lines.append(f"Cleared by a reviewer: {exception.message}")
        else:
            lines.append(f"Note: {exception.message}")
    return lines
