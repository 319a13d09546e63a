"""One reading at a time, posted to a running server as an inline sensor does."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.measuring import Row, environment, output
from benchmarks.tables import BLUE, HUEGATE, spectra, write_library, write_table

_WARM_UP, _TURN = 20, 20
_TARGET = 10  # Times the floor.
_NO_SLOWER = 1.1  # Two labs that are alike differ by up to a tenth.


class Sensor:
    def __init__(self, connection: HTTPConnection, token: str) -> None:
        self._connection = connection
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def post(self, number: int, percent: list[float]) -> float:
        """Post one spectrum, and return the seconds until the whole answer is in."""
        spectrum = {"quantity": "reflectance", "start": 400, "step": 10, "percent": percent}
        samples: list[dict[str, Any]] = [{"name": f"Posted {number}", "spectrum": spectrum}]
        body = json.dumps({"standard": "BLUE-204", "lot": "L1", "samples": samples}).encode()
        started = time.perf_counter()
        self._connection.request("POST", "/api/v1/submissions", body, self._headers)
        answer = self._connection.getresponse()
        said, seconds = answer.read(), time.perf_counter() - started
        if answer.status != 201:
            raise RuntimeError(f"The server answered {answer.status}: {said.decode()}")
        return seconds


@contextmanager
def _served(folder: Path, *command: str | Path, token: str = "") -> Iterator[Sensor]:
    log = folder / "server.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(command, env=environment(folder), stdout=subprocess.PIPE, stderr=errors, text=True) as server,
    ):
        try:
            first_line = server.stdout.readline() if server.stdout else ""
            port = re.search(r"127\.0\.0\.1:(\d+)", first_line)
            if not port:
                raise RuntimeError(f"{command} did not start: {log.read_text()}")
            with closing(HTTPConnection("127.0.0.1", int(port[1]), timeout=60)) as connection:
                yield Sensor(connection, token)
        finally:
            server.terminate()


def _lab(folder: Path, submissions: int = 0, standards: int = 0) -> Path:
    """Make a lab with so many submissions of one reading in its lot, and so many other standards."""
    output(folder, HUEGATE, "standard", "import", BLUE)
    if standards:
        output(folder, HUEGATE, "standard", "import", write_library(folder / "all.qtx", standards, 0), "--limit", "1")
    files = [
        write_table(folder / f"{number}.csv", row[None], {"name": [f"Reading {number}"]})
        for number, row in enumerate(spectra(submissions, 0.01))
    ]
    for start in range(0, submissions, 250):
        output(folder, HUEGATE, "submit", *files[start : start + 250], "--standard", "BLUE-204", "--lot", "L1")
    return folder


def _milliseconds(folder: Path, *labs: Path, posts: int) -> list[float]:
    """Return the median time of a post to the floor, and to each lab. The servers take turns."""
    with ExitStack() as stack:
        floor = Path(__file__).with_name("floor_server.py")
        sensors = [stack.enter_context(_served(folder, sys.executable, floor, folder / "floor.db"))]
        for lab in labs:
            output(lab, HUEGATE, "user", "add", "bench", "--name", "Benchmark", typed=2 * "only for the benchmark\n")
            token = output(lab, HUEGATE, "token", "add", "bench", "--name", "Sensor").strip()
            sensors.append(stack.enter_context(_served(lab, HUEGATE, "serve", "--port", "0", token=token)))
        readings = list(enumerate(spectra(_WARM_UP + posts, 0.03, seed=6).round(2).tolist()))
        times: dict[Sensor, list[float]] = {sensor: [] for sensor in sensors}
        for start in range(0, len(readings), _TURN):
            for sensor in sensors:
                times[sensor] += [sensor.post(*reading) for reading in readings[start : start + _TURN]]
    return [1000 * median(seconds[_WARM_UP:]) for seconds in times.values()]


def post(folder: Path, posts: int = 400) -> Iterator[Row]:
    floor, ours = _milliseconds(folder, _lab(folder / "new"), posts=posts)
    yield Row("One reading posted to the API", ours, floor, _TARGET, "ms")


def post_to_large_labs(folder: Path, size: int = 10_000, posts: int = 400) -> Iterator[Row]:
    labs = _lab(folder / "new"), _lab(folder / "long", submissions=size), _lab(folder / "wide", standards=size)
    floor, new, long, wide = _milliseconds(folder, *labs, posts=posts)
    for where, ours in ((f"after a lot's {size:,}th submission", long), (f"with {size:,} standards", wide)):
        yield Row(f"One reading posted {where}", ours, floor, _TARGET, "ms")
        yield Row("… beside one in a new lab", ours, new, _NO_SLOWER, "ms")
