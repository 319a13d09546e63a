"""Arguments that name files. cmd.exe and PowerShell leave wildcards to the program."""

import glob
import os
from pathlib import Path
from typing import Any

import click


def _matches(path: Path) -> list[Path]:
    """What * and ? stand for. A name that exists, or that matches nothing, stands for itself."""
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))) or [path]


class FilePath(click.Path):
    """A leading ~/ is the home folder. An argument that takes one file may be a pattern that matches one."""

    def __init__(self) -> None:
        super().__init__(path_type=Path, readable=False)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx)))
        if path.parts[:1] == ("~",) and not os.path.lexists(path):
            path = Path(os.path.expanduser(path))
        if param is None or param.nargs != 1 or param.name in ("output", "chart"):
            return path
        if len(found := _matches(path)) > 1:
            self.fail(f"{path} matches {len(found)} files, and one is wanted.", param, ctx)
        return found[0]


def every_match(_context: click.Context, _parameter: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    return tuple(match for path in paths for match in _matches(path))
