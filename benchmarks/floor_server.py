"""The least that recording a posted reading can cost: `floor_server.py DATABASE` stores each in one durable insert."""

import json
import sqlite3
import sys

from flask import Flask, request
from waitress.server import create_server

app = Flask(__name__)
# Requests come one at a time, so the threads can share a connection.
connection = sqlite3.connect(sys.argv[1], check_same_thread=False)
connection.execute("PRAGMA page_size = 16384")
connection.execute("PRAGMA journal_mode = WAL")
connection.execute("PRAGMA synchronous = FULL")
connection.execute("CREATE TABLE samples (id INTEGER PRIMARY KEY, reading TEXT)")


@app.post("/api/v1/submissions")
def submit() -> tuple[dict[str, object], int]:
    with connection:
        stored = connection.execute("INSERT INTO samples (reading) VALUES (?)", [json.dumps(request.get_json())])
    return {"id": stored.lastrowid}, 201


server = create_server(app, host="127.0.0.1", port=0)
print(f"http://127.0.0.1:{server.effective_port}/", flush=True)  # type: ignore[union-attr]
server.run()
