"""Timing, peak memory, and a row of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

# A child inherits its parent's peak memory, so a small process stands between.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(os.waitstatus_to_exitcode(status), time.perf_counter() - started, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class Row:
    """`target` is the most that ours may be of the baseline; or, with `faster`, the least that the speed-up may be.

    `beside` is the same work's memory or queries.
    """

    work: str
    ours: float
    baseline: float
    target: float
    unit: str = "s"
    faster: bool = False
    beside: "Row | None" = None

    @property
    def ratio(self) -> float:
        return self.baseline / self.ours if self.faster else self.ours / self.baseline

    @property
    def met(self) -> bool:
        own = self.ratio >= self.target if self.faster else self.ratio <= self.target
        return own and (self.beside is None or self.beside.met)

    def __str__(self) -> str:
        figures = (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (self.ours, self.baseline))
        ratio, target = (f"{self.ratio:.3g}× as fast", "≥") if self.faster else (f"{self.ratio:.2f}", "≤")
        cells = [self.work, *(f"{figure} {self.unit}" for figure in figures), ratio, f"{target} {self.target:g}"]
        more = self.beside
        cells.append(f"{more.ours:,.0f} {more.unit}, ≤ {more.baseline * more.target:,.0f}" if more else "")
        return f"| {' | '.join(cells)} | {'yes' if self.met else '**no**'} |"


def best_seconds(*works: Callable[[], object], rounds: int) -> list[float]:
    """The least time of each. They take turns, so that a busy moment cannot favour one."""

    def seconds(work: Callable[[], object]) -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return list(map(min, zip(*([seconds(work) for work in works] for _ in range(rounds)), strict=True)))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def environment(folder: Path, url: str = "") -> dict[str, str]:
    """For a process whose lab is in `folder`, with its database there or at `url`."""
    outside = {name: value for name, value in os.environ.items() if not name.startswith("HUEGATE_")}
    env = outside | {"HUEGATE_DATA_DIR": str(folder), "PYTHONDONTWRITEBYTECODE": ""}  # Compiled, as when installed.
    return env | ({"HUEGATE_DATABASE_URL": url} if url else {})


def output(folder: Path, *command: str | Path, typed: str = "") -> str:
    """What a command prints. It has no terminal, so it reads any password from `typed`."""
    done = subprocess.run(
        command, env=environment(folder), input=typed, capture_output=True, text=True, start_new_session=True
    )
    if done.returncode:
        raise RuntimeError(f"{command[:4]} ended with status {done.returncode}: {done.stderr}")
    return done.stdout


def cost(folder: Path, *command: str | Path, status: int = 0, url: str = "") -> Cost:
    """Of a whole process, with its lab in `folder`."""
    env = environment(folder, url)
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *command], env=env, capture_output=True, text=True)
    code, seconds, peak = map(float, done.stdout.split())
    if code != status:
        raise RuntimeError(f"{command} ended with status {code:g}: {done.stderr}")
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
