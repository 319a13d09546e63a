"""Running the installed command in processes of its own."""

import json
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from urllib.parse import urlsplit

from huegate.core.formats.options import ReadOptions
from huegate.specs.lots.intake.recording import record
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import plan
from huegate.specs.storage.database import Database
from records import ME, many

HUEGATE = Path(sys.executable).with_name("huegate")


@contextmanager
def serving(*arguments, stderr=subprocess.DEVNULL):
    """The address of a real server on loopback."""
    command = [HUEGATE, *arguments, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


def call(address, token, path, body=None):
    """The status and the body of an API call to a server."""
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    site = urlsplit(address)
    with closing(HTTPConnection(site.hostname, site.port, timeout=120)) as connection:
        connection.request("POST" if body else "GET", f"/api/v1{path}", body and json.dumps(body), headers)
        answer = connection.getresponse()
        return answer.status, json.load(answer)


def submit_until_killed(url, keys, prefix, size, pipe):
    """Tell the parent ("writing", lot) and ("done", lot) for each lot."""
    db = Database(url, keys)
    for number in count():
        lot = f"{prefix}-{number}"
        upload = Upload("lot.csv", many(size, lot).encode())
        parts = plan(db, [upload], Destination("T-1", lot), ReadOptions())
        with db.write(ME) as journal:
            pipe.send(("writing", lot))
            record(journal, parts, ReadOptions())
        pipe.send(("done", lot))
