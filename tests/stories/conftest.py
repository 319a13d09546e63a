import fcntl
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from browsing import QUIET, chromium_path
from huegate.specs.demo.lab import open_demo
from huegate.specs.storage.checkpoints import checkpoint_file
from huegate.specs.storage.engine import parse_url
from huegate.specs.storage.location import sqlite_url
from records import PASSWORD, person
from support import ROOT, missing
from warm_processes import serving


@pytest.fixture(scope="session")
def browser():
    path = chromium_path()
    expect.set_options(timeout=20_000)  # As long as a page waits. A busy machine needs more than the usual 5 s.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def axe():
    """The source of axe-core, which `./run test` fetches with npm."""
    path = Path(os.environ.get("HUEGATE_TEST_AXE") or ROOT / ".venv/node_modules/axe-core/axe.min.js")
    return path.read_text() if path.exists() else missing("axe-core")


@pytest.fixture
def server(page):
    """The address of a real server on an empty database."""
    with serving("serve") as address:
        yield address
        page.close()  # Before the server stops, or a fetch that is under way would count as a fault.


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """The folder of a demo that no test changes. A build takes longer than any test, so xdist's workers share one."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "built-demo"
    folder.mkdir(exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        open_demo(folder).close()
    return folder


@pytest.fixture(scope="session")
def copy_demo(built_demo, tmp_path_factory):
    """Make a copy of the demo, and return its folder."""

    def copy():
        folder = shutil.copytree(built_demo, tmp_path_factory.mktemp("demo") / "lab")
        built, copied = (checkpoint_file(folder, parse_url(sqlite_url(at / "demo.db"))) for at in (built_demo, folder))
        built.replace(copied)
        return folder

    return copy


@pytest.fixture(scope="session")
def demo(copy_demo):
    with serving("demo", "--folder", copy_demo()) as address:
        yield address


@pytest.fixture
def page(browser):
    """A page that fails its test on any script error, console error or request to another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    page, faults = context.new_page(), []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    # The browser logs a refused form's status, which is no fault of the page.
    page.on(
        "console",
        lambda m: m.type == "error" and not re.search("status of (403|409|422)", m.text) and faults.append(m.text),
    )
    page.on("request", lambda r: r.url.startswith(("http://127.0.0.1", "data:")) or faults.append(r.url))
    yield page
    context.close()
    assert not faults


@pytest.fixture
def site(lab, page):
    """The address of a server on `lab`, with the page signed in to it."""
    person(lab, "ada")
    with serving("serve") as address:
        page.goto(address)
        page.get_by_label("Login").fill("ada")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        yield address.rstrip("/")
        page.close()  # Before the server stops, or a fetch that is under way would count as a fault.
