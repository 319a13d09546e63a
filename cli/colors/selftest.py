"""`huegate selftest`."""

import platform
from datetime import UTC, datetime

import click
import numpy as np

from huegate.cli import options as shared
from huegate.cli.output import print_json, print_table
from huegate.core.qualification.checks import run_checks
from huegate.core.version import VERSION
from huegate.specs.actor import system_user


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
        print_json(
            about | {"passed": passed},
            "checks",
            (c._asdict() | {"worst": min(c.worst, 1e308), "passed": c.passed} for c in checks),
        )
    else:
        click.echo(
            "\n".join(
                ["Installation qualification", *(f"{key.capitalize()}: {text}" for key, text in about.items()), ""]
            )
        )
        rows = (
            [c.name, c.source, str(c.values), f"{c.worst:.2g}", f"{c.tolerance:g}", "pass" if c.passed else "FAIL"]
            for c in checks
        )
        print_table(["Check", "Published in", "Values", "Worst error", "Allowed", "Result"], rows, right=range(2, 5))
        click.echo(
            f"\n{'PASSED' if passed else 'FAILED'}: {sum(check.passed for check in checks)} of {len(checks)} checks."
        )
    click.get_current_context().exit(0 if passed else 1)
