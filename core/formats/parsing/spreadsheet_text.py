"""Text that stays text when a spreadsheet opens it."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def kept_whole(text: str) -> str:
    """For formats that have no formulas: a guard only where `unguarded` would take an apostrophe off."""
    return guarded(text) if text.startswith("'") else text
