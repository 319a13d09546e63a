"""Write tests/corrected/0.1.0-munsell/: `python tools/munsell_fixture.py COMMAND`.

COMMAND is the `huegate` of release 0.1.0, which gave no notation to the first sample, the renotation's 10PB 4/8.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

TARGET = Path(__file__).resolve().parent.parent / "tests/corrected/0.1.0-munsell"
SPEC = 'code = "VIOLET"\nilluminant = "C"\nobserver = 2\n[[criteria]]\nmetric = "munsell_chroma"\nmin = 7\nmax = 9\n'
LOT = "name,x,y,Y\nOn the table,0.2497,0.2038,11.7\nBeside it,0.26,0.21,11.7\n"

TARGET.mkdir()  # A release's files are never written twice.
with tempfile.TemporaryDirectory() as folder:
    os.environ.pop("HUEGATE_DATABASE_URL", None)
    os.environ.update(HUEGATE_DATA_DIR=folder, LOGNAME="fixture")
    Path(folder, "violet.toml").write_text(SPEC)
    Path(folder, "violet.csv").write_text(LOT)
    for command in ("standard import violet.toml", "submit violet.csv --standard VIOLET --lot violet", "backup lab.db"):
        subprocess.run([sys.argv[1], *command.split()], cwd=folder, check=False)
    (TARGET / "lab.db").write_bytes(Path(folder, "lab.db").read_bytes())
