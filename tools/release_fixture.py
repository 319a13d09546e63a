"""Write what this release stores, from simulated data, into tests/released/: `python tools/release_fixture.py`."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from huegate.core.version import VERSION

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "tests/released" / VERSION
DAYS = ROOT / "examples/days"
PASSWORD = "only for the fixture\n"


def huegate(*arguments: str | Path, typed: str = "", keep: str = "") -> None:
    """Run the command, and `keep` what it prints in a file of that name."""
    command = [sys.executable, "-m", "huegate.cli", *arguments]
    done = subprocess.run(command, input=typed, capture_output=True, text=True, start_new_session=True)
    if done.returncode > 1:
        sys.exit(done.stderr)
    if keep:
        (TARGET / keep).write_text(done.stdout)


TARGET.mkdir(parents=True)  # A release's files are never written twice.
with tempfile.TemporaryDirectory() as folder:
    os.environ.pop("HUEGATE_DATABASE_URL", None)
    os.environ.update(HUEGATE_DATA_DIR=folder, LOGNAME="fixture")
    huegate("settings", "lab_name=Simulated lab")
    huegate("user", "add", "signer", "--name", "Fixture account", typed=2 * PASSWORD)
    huegate("token", "add", "signer", "--name", "Fixture")
    huegate("token", "revoke", "1")
    huegate("instrument", "set", "S1", "--name", "Simulated", "--calibrated", "2026-01-01", "--due", "2099-01-01")
    for name, code in {"blue": "BLUE-204", "oil": "PALM-OLEIN", "brown-fabric": "BROWN-1942"}.items():
        huegate("standard", "import", ROOT / f"examples/{name}.toml")
        huegate("submit", ROOT / f"examples/{name}-lot.csv", "--standard", code, "--lot", name, "--instrument", "S1")
    huegate("lot", "void", "1", "--reason", "Scratched")
    huegate("lot", "decide", "blue", "concession", "--reason", "Agreed")
    huegate("lot", "sign", "blue", "--as", "signer", typed=PASSWORD)
    huegate("certificate", "blue", "-o", TARGET / "certificate.pdf")
    huegate("standard", "export", "BLUE-204", "-o", TARGET / "specification.toml")
    huegate("audit", "checkpoint", "-o", TARGET / "checkpoint.txt")
    huegate("key", keep="fingerprint.txt")
    huegate("export", "blue", "-o", TARGET / "lot.csv")
    huegate("check", TARGET / "lot.csv", "--standard", "BLUE-204", "--format", "json", keep="results.json")
    huegate("standard", "import", DAYS / "enamel.toml", DAYS / "olein.toml", ROOT / "examples/twill.toml")
    for step in ("baseline S1 --limit 0.5", "check S1"):
        (tiles := Path(folder, "tiles.csv")).write_text(f"name,L,a,b\nWhite,{95.1 if 'check' in step else 95},0,1\n")
        huegate("instrument", *step.split(), tiles)
    batch = "--standard", "ENAMEL", "--lot", "tinted", "--supplier", "Simulated plant", "--instrument", "S1"
    huegate("submit", DAYS / "enamel-made.csv", *batch, "--size", "1000 kg", "--customer", "Simulated customer")
    huegate("submit", DAYS / "enamel-tinted.csv", *batch, "--added", "Blue paste=1.2 kg")
    huegate("submit", DAYS / "tank.csv", "--standard", "OLEIN", "--lot", "tnak")
    huegate("lot", "move", "tnak", "--to-lot", "tank", "--reason", "Mistyped")
    huegate("submit", DAYS / "dips.csv", "--standard", "RED-TWILL", "--lot", "dips", "--candidates")
    huegate("lot", "decide", "dips", "accept", "--sample", "Dip B")
    huegate("lot", "release", "tinted", "tank", "--as", "signer", "-o", TARGET / "released", typed=PASSWORD)
    huegate("lot", "list", "--format", "json", keep="lots.json")
    huegate("backup", Path(folder, "lab.db"))
    shutil.copyfile(Path(folder, "lab.db"), TARGET / "lab.db")
