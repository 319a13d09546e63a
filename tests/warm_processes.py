"""Processes that are forked from one which has imported Huegate already. A new process would take seconds to start."""

import multiprocessing
import os
import re
import sys
from contextlib import contextmanager
from unittest.mock import patch

from flask import Flask

from huegate.cli.main import huegate
from support import ROOT

_PRELOADED = [
    __name__,
    "processes",
    "pytest",
    "psycopg",
    "sqlalchemy.dialects.postgresql.psycopg",
    "alembic.command",
    "huegate.cli.admin.serve",
    "huegate.webui.serving.server",
    "huegate.specs.certificates.page.layout",
    "huegate.specs.certificates.proof.pades",
]
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(_PRELOADED)


def started(target, *arguments):
    """Run a function in a process of its own, and return the process."""
    process = FORKS.Process(target=target, args=arguments)
    with patch.dict(os.environ, PYTHONPATH=str(ROOT / "tests")):  # The process that forks does not get sys.path.
        process.start()
    return process


def _run_command(arguments, environment, jinja_options, output):
    os.environ.clear()
    os.environ.update(environment)
    Flask.jinja_options = jinja_options  # With the tests' compiled templates.
    os.dup2(output.fileno(), sys.stdout.fileno())
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    huegate(arguments)


@contextmanager
def serving(*arguments):
    """The address of a real server on loopback, as `processes.serving` gives it."""
    ours, theirs = FORKS.Pipe(duplex=False)
    command = [*map(str, arguments), "--port", "0"]
    with theirs:
        process = started(_run_command, command, dict(os.environ), Flask.jinja_options, theirs)
    try:
        with ours, open(ours.fileno(), closefd=False) as output:
            yield re.search(r"http://\S+", output.readline())[0]
    finally:
        process.terminate()
        process.join()
