"""Write tests/corrected/0.1.0/ from simulated data: `python tools/correction_fixture.py COMMAND`.

COMMAND is the `huegate` of release 0.1.0. Its records are ones that later corrections change.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TARGET = Path(__file__).resolve().parent.parent / "tests/corrected/0.1.0"
PASSWORD = "only for the fixture\n"
GRID = range(400, 701, 10)
WATER, STRAW = [99.8] * len(GRID), [round(100 * 10 ** -(0.6 * 0.8**step), 2) for step in range(len(GRID))]
LOTS = {
    "solvent": (
        'metric = "gardner"\nmax = 3',
        "\n".join(",".join(map(str, row)) for row in (["name", *GRID], ["Water-white", *WATER], ["Straw", *STRAW])),
    ),
    "red": ('metric = "h"\nmin = -5\nmax = 5', "name,L,a,b\nBluish,50,40,-0.4\nYellowish,50,40,0.4\nOrange,50,40,9"),
}


def huegate(*arguments: str | Path, typed: str = "") -> None:
    done = subprocess.run(
        [sys.argv[1], *arguments], input=typed, capture_output=True, text=True, start_new_session=True
    )
    if done.returncode == 2:
        sys.exit(done.stderr)


TARGET.mkdir(parents=True)  # A release's files are never written twice.
with tempfile.TemporaryDirectory() as folder:
    os.environ.pop("HUEGATE_DATABASE_URL", None)
    os.environ.update(HUEGATE_DATA_DIR=folder, LOGNAME="fixture")
    huegate("settings", "lab_name=Simulated lab")
    huegate("user", "add", "signer", "--name", "Fixture account", typed=2 * PASSWORD)
    for name, (criterion, readings) in LOTS.items():
        spec, lot = Path(folder, f"{name}.toml"), Path(folder, f"{name}.csv")
        spec.write_text(f'code = "{name.upper()}"\nilluminant = "D65"\nobserver = 10\n[[criteria]]\n{criterion}\n')
        lot.write_text(readings + "\n")
        huegate("standard", "import", spec)
        huegate("submit", lot, "--standard", name.upper(), "--lot", name)
        huegate("lot", "decide", name, "concession", "--reason", "Agreed")
        huegate("lot", "sign", name, "--as", "signer", typed=PASSWORD)
        huegate("certificate", name, "-o", TARGET / f"{name}.pdf")
    huegate("backup", Path(folder, "lab.db"))
    shutil.copyfile(Path(folder, "lab.db"), TARGET / "lab.db")
