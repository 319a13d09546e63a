"""Right-to-left names in left-to-right sentences.

The PDF library sets runs of one direction side by side, and knows no nesting. So the runs of each name are put in
their visual order here, between marks that keep their neighbours out.
"""

import re

from fpdf.bidi import BidiParagraph, auto_detect_base_direction
from fpdf.enums import TextDirection

_OPEN, _CLOSE, _LEFT, _RIGHT = "\u2068", "\u2069", "\u200e", "\u200f"
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_CONTROLS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]")
_ISOLATED = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
# In a stored sentence no name is marked. One is taken to run on through digits, up to the sentence's punctuation.
_LIKELY_NAME = re.compile(rf"[{_LETTERS}](?:[{_LETTERS}\d\u200c\u200d _/'-]*[{_LETTERS}\d])?")


def isolated(text: str) -> str:
    """Mark what a user wrote, if it runs from right to left, so that it turns nothing around it."""
    text = _CONTROLS.sub("", text)
    return f"{_OPEN}{text}{_CLOSE}" if auto_detect_base_direction(text) is TextDirection.RTL else text


def _in_visual_order(name: str) -> str:
    paragraph = BidiParagraph(name, TextDirection.RTL, preserve_bn_chars=True)
    runs = [
        f"{_RIGHT}{run}{_RIGHT}" if way is TextDirection.RTL else run for run, way in paragraph.get_bidi_fragments()
    ]
    return _LEFT.join(["", *reversed(runs), ""])


def arranged(text: str) -> str:
    """A text as it is given to the library. One that is all a user's keeps the direction in which it begins."""
    if not _RIGHT_TO_LEFT.search(text):
        return _CONTROLS.sub("", text)
    if whole := _ISOLATED.fullmatch(text):
        return whole[1]
    pieces = [_CONTROLS.sub("", piece) for piece in _ISOLATED.split(text)]
    return _LEFT + "".join(
        _in_visual_order(piece) if number % 2 else _LIKELY_NAME.sub(lambda name: _in_visual_order(name[0]), piece)
        for number, piece in enumerate(pieces)
    )
