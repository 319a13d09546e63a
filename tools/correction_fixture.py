"""Write tests/corrected/RELEASE/ from simulated data: `python tools/correction_fixture.py RELEASE COMMAND`.

COMMAND is the `huegate` of that release. Its records are ones that later corrections change.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CORRECTED = Path(__file__).resolve().parent.parent / "tests/corrected"
PASSWORD = "only for the fixture\n"
GRID = range(400, 701, 10)
WATER = [99.8] * len(GRID)
STRAW = [round(100 * 10 ** -(0.6 * 0.8**step), 2) for step in range(len(GRID))]


def table(*rows: list[object]) -> str:
    return "\n".join(",".join(map(str, row)) for row in rows)


# For each release, its lots by name: the criterion of the lot's standard, and the lot's file.
LOTS = {
    "0.1.0": {
        "solvent": ('metric = "gardner"\nmax = 3', table(["name", *GRID], ["Water-white", *WATER], ["Straw", *STRAW])),
        "red": (
            'metric = "h"\nmin = -5\nmax = 5',
            "name,L,a,b\nBluish,50,40,-0.4\nYellowish,50,40,0.4\nOrange,50,40,9",
        ),
    },
    "0.2.0": {
        "lube": (
            'metric = "astm_color"\nmin = 1.0\nmax = 3.0',
            "name,ASTM color\nGood,L2.5\nDark,L7.0\nMatched,2.0\nPalest,L0.5",
        ),
        # Beside a color, 0.2.0 stored a grade that it did not understand.
        "resin": (
            'metric = "gardner"\nmax = 6',
            "name,L,a,b,Gardner\nPale,97,-3,12,2+\nDark,75,10,90,12-\nJust under,93,-6,40,6-\nRange,95,-5,25,4-5",
        ),
    },
}


def huegate(*arguments: str | Path, typed: str = "") -> None:
    done = subprocess.run(
        [sys.argv[2], *arguments], input=typed, capture_output=True, text=True, start_new_session=True
    )
    if done.returncode == 2:
        sys.exit(done.stderr)


def main(release: str) -> None:
    lots, target = LOTS[release], CORRECTED / release
    target.mkdir(parents=True)  # A release's files are never written twice.
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("HUEGATE_DATABASE_URL", None)
        os.environ.update(HUEGATE_DATA_DIR=folder, LOGNAME="fixture")
        huegate("settings", "lab_name=Simulated lab")
        huegate("user", "add", "signer", "--name", "Fixture account", typed=2 * PASSWORD)
        for name, (criterion, readings) in lots.items():
            spec, lot = Path(folder, f"{name}.toml"), Path(folder, f"{name}.csv")
            spec.write_text(f'code = "{name.upper()}"\nilluminant = "D65"\nobserver = 10\n[[criteria]]\n{criterion}\n')
            lot.write_text(readings + "\n")
            huegate("standard", "import", spec)
            huegate("submit", lot, "--standard", name.upper(), "--lot", name)
            huegate("lot", "decide", name, "concession", "--reason", "Agreed")
            huegate("lot", "sign", name, "--as", "signer", typed=PASSWORD)
            huegate("certificate", name, "-o", target / f"{name}.pdf")
        huegate("backup", Path(folder, "lab.db"))
        shutil.copyfile(Path(folder, "lab.db"), target / "lab.db")


if __name__ == "__main__":
    main(sys.argv[1])
