"""`huegate selftest`."""

import platform
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

import click
import numpy as np

from huegate.cli import options as shared
from huegate.cli.output import print_json, print_table
from huegate.core.qualification.checks import Check, run_checks
from huegate.core.version import VERSION
from huegate.specs.actor import system_user

_LARGEST_IN_JSON = 1e308  # JSON has no infinity.


def _check_document(check: Check) -> dict[str, object]:
    return check._asdict() | {"worst": min(check.worst, _LARGEST_IN_JSON), "passed": check.passed}


def _table_row(check: Check) -> list[str]:
    result = "pass" if check.passed else "FAIL"
    return [check.name, check.source, str(check.values), f"{check.worst:.2g}", f"{check.tolerance:g}", result]


def _print_report(about: Mapping[str, str], checks: Sequence[Check], *, passed: bool) -> None:
    click.echo("Installation qualification")
    for key, text in about.items():
        click.echo(f"{key.capitalize()}: {text}")
    click.echo()
    headings = ["Check", "Published in", "Values", "Worst error", "Allowed", "Result"]
    print_table(headings, map(_table_row, checks), right=range(2, 5))
    click.echo()
    passes = sum(check.passed for check in checks)
    click.echo(f"{'PASSED' if passed else 'FAILED'}: {passes} of {len(checks)} checks.")


@click.command()
@shared.table_or_json
def selftest(form: str) -> None:
    """Run published check values on this copy, and print a qualification report."""
    checks = list(run_checks())
    passed = all(check.passed for check in checks)
    about = {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "software": f"Huegate {VERSION}, NumPy {np.__version__}, Python {platform.python_version()}",
        "computer": f"{platform.node()}, {platform.platform()}",
        "user": system_user().name,
    }
    if form == "json":
        print_json(about | {"passed": passed}, "checks", map(_check_document, checks))
    else:
        _print_report(about, checks, passed=passed)
    click.get_current_context().exit(0 if passed else 1)
