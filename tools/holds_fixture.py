"""Write tests/held/RELEASE/ from simulated data: `python tools/holds_fixture.py RELEASE COMMAND`.

COMMAND is the `huegate` of that release. Its lots have histories that the release let through, and that the gate sees.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

HELD = Path(__file__).resolve().parent.parent / "tests/held"
PASSWORD = "only for the fixture\n"
STANDARD = """code = "T-1"
illuminant = "D65"
observer = 10
[reference]
lab = [50, 20, 10]
[[criteria]]
metric = "de76"
max = 1
"""
_FILE_NUMBERS = count(1)


def huegate(*arguments: str | Path, typed: str = "") -> None:
    command = [sys.argv[2], *arguments]
    done = subprocess.run(command, input=typed, capture_output=True, text=True, start_new_session=True)
    if done.returncode == 2:
        sys.exit(done.stderr)


def submit(lot: str, lightness: float, *flags: str, adjusted: str = "") -> None:
    file = Path(f"file{next(_FILE_NUMBERS)}.csv")
    file.write_text(f"name,Adjusted,L,a,b\nP,{adjusted},{lightness},20,10\n")
    huegate("submit", file, "--standard", "T-1", "--lot", lot, *flags)


def release(lot: str, target: Path) -> None:
    huegate("lot", "release", lot, "--as", "signer", typed=PASSWORD)
    huegate("certificate", lot, "-o", target / f"{lot}.pdf")


def lots_of_first_release(target: Path) -> None:
    submit("drums", 53, adjusted="Tinted")


def lots_of_second_release(target: Path) -> None:
    submit("overtaken", 58)  # Submission 1.
    submit("other", 50.11)
    submit("other", 50.12, "--added", "White=5 kg")
    submit("overtaken", 44, "--added", "Black=9 kg")
    huegate("lot", "move", "other", "--submission", "3", "--to-lot", "overtaken", "--reason", "Wrong lot")
    submit("unmeasured", 50.13)  # Submission 6.
    submit("unmeasured", 55, "--added", "White=5 kg")
    huegate("lot", "move", "unmeasured", "--submission", "7", "--to-lot", "panel", "--reason", "Wrong panel")
    for number, lot in enumerate(("added", "typo", "answered")):
        submit(lot, 50.2 + number / 10)
        huegate("lot", "decide", lot, "reject", "--reason", "Grit")
    submit("added", 50.6)
    huegate("lot", "move", "typo", "--to-lot", "renamed", "--reason", "Typo")
    huegate("lot", "decide", "answered", "accept", "--reason", "Sieved")
    submit("tinted", 57)
    submit("tinted", 50.7, "--added", "Black=2 kg")
    for lot in ("overtaken", "unmeasured", "added", "renamed", "answered", "tinted"):
        release(lot, target)


def main(version: str) -> None:
    target = HELD / version
    target.mkdir(parents=True)  # A release's files are never written twice.
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.pop("HUEGATE_DATABASE_URL", None)
        os.environ.update(HUEGATE_DATA_DIR=folder, LOGNAME="fixture")
        huegate("settings", "lab_name=Simulated lab")
        huegate("user", "add", "signer", "--name", "Fixture account", typed=2 * PASSWORD)
        Path("standard.toml").write_text(STANDARD)
        huegate("standard", "import", "standard.toml")
        {"0.1.0": lots_of_first_release, "0.2.0": lots_of_second_release}[version](target)
        huegate("backup", "lab.db")
        shutil.copyfile("lab.db", target / "lab.db")


if __name__ == "__main__":
    main(sys.argv[1])
