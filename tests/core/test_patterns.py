import re
from importlib import import_module
from pkgutil import walk_packages

import pytest

from huegate.core import formats, readings
from huegate.core.patterns import compiled_on_use


def test_a_pattern_keeps_its_flags_and_groups():
    pattern = compiled_on_use(r"d(\d\d)", re.IGNORECASE)
    assert pattern.findall("D65 and d50") == ["65", "50"]
    assert (pattern.pattern, pattern.groups) == (r"d(\d\d)", 1)


def test_a_pattern_is_not_compiled_before_it_is_used():
    pattern = compiled_on_use("(")
    with pytest.raises(re.error):
        pattern.search("")


def test_every_pattern_of_the_readers_compiles():
    waiting = type(compiled_on_use(""))
    names = [
        found.name
        for package in (formats, readings)
        for found in walk_packages(package.__path__, f"{package.__name__}.")
    ]
    patterns = [value for name in names for value in vars(import_module(name)).values() if isinstance(value, waiting)]
    assert len(patterns) > 90
    for pattern in patterns:
        pattern.search("")  # A faulty pattern raises here.
