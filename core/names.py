"""When two names are the same name."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import TypeVar

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.messages import message

T = TypeVar("T")

# Besides Unicode's format characters: joiners, fillers and variation selectors.
_UNSEEN = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)
# Word processors put these in place of what was typed. Turkish pairs I with ı, and İ with i.
_TYPED = dict.fromkeys("‐‑‒–—−﹣", "-") | dict.fromkeys("‘’", "'") | dict.fromkeys("“”", '"') | {"ı": "i"}
# Unicode would make 10² into 102, and 1½ into 11⁄2. They do not look the same.
_LOOKS_DIFFERENT = ("<super>", "<sub>", "<fraction>", "<circle>")


class _PlainCharacters(dict[int, str]):
    """A table for `str.translate`, filled as characters are met."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if unicodedata.category(character) == "Cf" or _UNSEEN.match(character):
            plain = ""
        elif unicodedata.decomposition(character).startswith(_LOOKS_DIFFERENT):
            plain = character
        else:
            plain = _TYPED.get(character) or unicodedata.normalize("NFKD", character)
        return self.setdefault(code, plain)


_PLAIN = _PlainCharacters()


def name_key(name: str) -> str:
    """Return the key that is equal for names that look the same.

    It ignores letter case, Unicode form and invisible characters.
    """
    if not name.isascii():
        name = name.translate(_PLAIN).casefold().translate(_PLAIN)
        name = unicodedata.normalize("NFC", name).replace("i\u0307", "i")
    return " ".join(clean(name).lower().split())


def new_key(name: str, what: str) -> str:
    """Return the key under which a name is first stored. `what` names the field in an error."""
    key = name_key(name)
    if not key:
        raise InputError(message("name.invisible", "{what} has no character that can be seen.", what=what))
    return key


def _spelling(name: str) -> str:
    return " ".join(clean(name).casefold().split())


def called(name: str, things: Iterable[T], name_of: Callable[[T], str]) -> list[T]:
    """Return the things that have this name.

    Release 0.1.0 stored names apart that look the same. Among such things, the one with this very spelling is chosen.
    """
    key, spelling = name_key(name), _spelling(name)
    alike = [thing for thing in things if name_key(name_of(thing)) == key]
    return [thing for thing in alike if _spelling(name_of(thing)) == spelling] or alike
