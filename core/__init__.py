"""Color science, tolerances and file formats: arrays and bytes in, values out.

`__all__` is the public API, and docs/python.md its manual. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from huegate.core.errors import InputError
    from huegate.core.notebook import from_colors, from_spectra, measure, read
    from huegate.core.readings.collection import Readings
    from huegate.core.tolerance.files.spec_file import load_specification, parse_specification
    from huegate.core.tolerance.judging.judge import Judgement, judge
    from huegate.core.tolerance.specification import Specification
    from huegate.core.tolerance.verdict import Verdict

__all__ = [
    "InputError",
    "Judgement",
    "Readings",
    "Specification",
    "Verdict",
    "from_colors",
    "from_spectra",
    "judge",
    "load_specification",
    "measure",
    "parse_specification",
    "read",
]


def __getattr__(name: str) -> object:
    """Loaded when first used, so that the command can start before NumPy does."""
    for module in ("notebook", "tolerance.judging.judge", "tolerance.files.spec_file") if name in __all__ else ():
        if found := getattr(import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
