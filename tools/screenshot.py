"""Make the README's picture from the demo lab: `python tools/screenshot.py`. It needs Chromium."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    command = [sys.executable, "-m", "huegate.cli", "demo", "--port", "0", "--folder", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = next(word for word in server.stdout.readline().split() if word.startswith("http"))
            browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
            page = browser.new_page(viewport={"width": 1280, "height": 1470})
            page.goto(address)
            page.get_by_role("button", name="Enter the demo").click()
            page.locator("[name=standard]").fill("BLUE-204")
            page.locator("[name=lot]").fill("2026-117")
            page.locator("input[type=file]").set_input_files(ROOT / "examples/blue-lot.csv")
            page.get_by_role("button", name="Judge and record").click()
            page.wait_for_url("**/lots/*")
            page.reload(wait_until="networkidle")  # Without the passing message.
            page.screenshot(path=ROOT / "docs/result.png")
        finally:
            server.terminate()
