"""How long a lot's page of the demo takes to become whole in Chromium, beside the home page."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from benchmarks.measuring import Row, environment
from benchmarks.tables import HUEGATE

LOTS = {"paint": "SIM-B138", "textile": "SIM-T151", "oil": "SIM-P117"}
_ROUNDS = 25
# From the start of the navigation until everything is fetched, and the first frame after that is drawn.
_CLOCK = """window.whole = new Promise((done) => addEventListener("load", () =>
  requestAnimationFrame(() => setTimeout(() => done(performance.now())))))"""


@contextmanager
def _demo(folder: Path) -> Iterator[str]:
    command = [str(HUEGATE), "demo", "--folder", str(folder), "--port", "0"]
    with subprocess.Popen(
        command, env=environment(folder), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            first_line = server.stdout.readline() if server.stdout else ""
            address = re.search(r"http://[\d.:]+", first_line)
            if not address:
                raise RuntimeError("The demo did not start.")
            yield address[0]
        finally:
            server.terminate()


def lot_page(folder: Path) -> Iterator[Row]:
    """Yield median times. The pages take turns, so that a busy moment cannot favour one."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if not chromium or not find_spec("playwright"):
        print("The browser benchmark is skipped: it needs Chromium and Playwright.", file=sys.stderr)
        return
    from playwright.sync_api import sync_playwright

    with _demo(folder) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.add_init_script(_CLOCK)
        page.goto(address)
        page.get_by_role("button", name="Enter the demo").click()
        page.get_by_role("heading", name="Today").wait_for()
        paths = ["/"]
        for name in LOTS.values():
            page.goto(f"{address}/lots?q={name}")
            paths.append(str(page.get_by_role("link", name=name).get_attribute("href")))

        def milliseconds(path: str) -> float:
            page.goto(address + path)
            return float(page.evaluate("window.whole"))

        home, *lots = map(median, zip(*([milliseconds(path) for path in paths] for _ in range(_ROUNDS)), strict=True))
    for product, taken in zip(LOTS, lots, strict=True):
        yield Row(f"A lot's page in the browser ({product})", taken, home, 1.5, "ms")
