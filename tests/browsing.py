"""Steps that several browser stories take."""

import os
import shutil

from records import PASSWORD
from support import missing

WCAG_AA = "{runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'], resultTypes: ['violations']}"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def chromium_path():
    """The headless shell comes first, since it needs half the processor time of the whole browser."""
    names = (os.environ.get("CHROMIUM", "chromium-headless-shell"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or missing("Chromium")


def faults_of(page, axe, widths=(390, 768, 1280), *, wide_too=False):
    """Any sideways scroll at each width, and what axe finds at the narrowest; with `wide_too`, at the widest too."""
    page.evaluate(axe)
    faults = []
    for width in widths:
        page.set_viewport_size({"width": width, "height": 900})
        if width == min(widths) or (wide_too and width == max(widths)):
            for found in page.evaluate(f"axe.run({WCAG_AA}).then((all) => all.violations)"):
                faults.append((page.url, width, found["id"], found["nodes"][0]["html"][:150]))
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((page.url, width, "is wider than the screen"))
    return faults


def new_password(page, password=PASSWORD):
    page.locator("[name=new_password]").fill(password)
    page.get_by_label("The same again").fill(password)


def set_up(page, address):
    """`address` is the one that `huegate serve` printed."""
    page.goto(address)
    for label, text in (("Name of the lab", "Test lab"), ("Your full name", "First Tester"), ("Login", "first")):
        page.get_by_label(label).fill(text)
    new_password(page)
    page.get_by_role("button", name="Start").click()
    page.get_by_role("link", name="Not now").click()  # The backup folder.
    page.get_by_role("heading", name="Today").wait_for()


def sign_in(page, login, password=PASSWORD):
    page.locator(".top summary").click()
    page.get_by_role("button", name="Sign out").click()
    page.get_by_label("Login").fill(login)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


class Hands:
    """Counts a person's actions, and the pages that they load. A value and its Enter are one action."""

    def __init__(self, page):
        self.page, self.actions, self.loads = page, 0, 0
        page.on("framenavigated", self._loaded)

    def _loaded(self, _):
        self.loads += 1

    def enter(self, *values):
        for value in values:
            self.page.keyboard.type(value)
            self.page.keyboard.press("Enter")
            self.actions += 1

    def click(self, control):
        control.click()
        self.actions += 1
