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

_MODULE_OF = {
    "InputError": "errors",
    "Judgement": "tolerance.judging.judge",
    "Readings": "readings.collection",
    "Specification": "tolerance.specification",
    "Verdict": "tolerance.verdict",
    "from_colors": "notebook",
    "from_spectra": "notebook",
    "judge": "tolerance.judging.judge",
    "load_specification": "tolerance.files.spec_file",
    "measure": "notebook",
    "parse_specification": "tolerance.files.spec_file",
    "read": "notebook",
}


def __getattr__(name: str) -> object:
    """Import a public name when it is first used, so that the command can start before NumPy does."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
