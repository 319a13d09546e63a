"""Text that stays text when a spreadsheet opens it."""

_FORMULA_STARTS = ("=", "+", "-", "@")


def guarded(text: str) -> str:
    """Return the text with an apostrophe in front, if a spreadsheet would take the text for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    """Return the text without the apostrophe that `guarded` put in front."""
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def kept_whole(text: str) -> str:
    """Return the text for a format with no formulas. It is guarded only if `unguarded` would shorten it."""
    return guarded(text) if text.startswith("'") else text
