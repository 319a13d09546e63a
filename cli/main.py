"""The entry point. Commands are imported when they are run, so that `check` starts quickly."""

import atexit
import gc
import inspect
import os
import sys
from contextlib import suppress
from importlib import import_module
from keyword import iskeyword
from typing import Any

import click

from huegate.core.errors import InputError
from huegate.core.version import VERSION
from huegate.specs.errors import StorageError

BAD_INPUT = 2

# The commands of each task, each with its module, in the order of the help text.
_TASKS = {
    "Start": {
        "serve": "admin.serve",
        "demo": "admin.serve",
        "open": "starting.commands",
        "stop": "starting.commands",
        "service": "starting.commands",
    },
    "Judge and record samples": {
        "check": "colors.check",
        "submit": "lots.submit",
        "watch": "lots.watch",
        "folder": "lots.folder",
        "layout": "standards.layout",
    },
    "Release and certify lots": {
        "lot": "lots.lot",
        "certificate": "lots.certificate",
        "verify": "lots.certificate",
        "attachment": "notes",
    },
    "Keep standards": {
        "standard": "standards.standard",
        "import": "standards.exchange",
        "define": "standards.define",
        "propose": "colors.insight",
        "nearest": "colors.insight",
    },
    "Keep instruments and suppliers": {
        "instrument": "instruments.register",
        "gauge": "instruments.gauge",
        "supplier": "lots.suppliers",
    },
    "Look at colors": {
        "measure": "colors.measure",
        "compare": "colors.compare",
        "lights": "colors.compare",
        "lovibond": "standards.define",
        "metrics": "colors.metrics",
        "convert": "standards.exchange",
    },
    "Look back": {
        "search": "colors.insight",
        "trend": "colors.insight",
        "sort": "colors.insight",
        "review": "lots.review",
        "suppliers": "lots.suppliers",
        "export": "standards.exchange",
        "audit": "admin.audit",
    },
    "Run the lab": {
        "settings": "instruments.register",
        "user": "admin.user",
        "token": "admin.user",
        "language": "admin.language",
        "alert": "admin.alert",
        "health": "admin.health",
        "network": "admin.network",
        "trust": "admin.network",
        "key": "lots.certificate",
        "signing": "lots.certificate",
        "selftest": "colors.selftest",
    },
    "Keep the records safe": {
        "backup": "admin.backups",
        "backups": "admin.backups",
        "recovery": "admin.backups",
        "restore": "admin.backups",
        "db": "admin.storage",
    },
}
_COMMANDS = {name: module for commands in _TASKS.values() for name, module in commands.items()}


def _show_whole_first_lines(command: click.Command) -> None:
    """In a list of commands, click cuts a description short unless it is given as `short_help`."""
    first_paragraph = inspect.cleandoc(command.help or "").partition("\n\n")[0]
    command.short_help = " ".join(first_paragraph.split())
    for member in getattr(command, "commands", {}).values():
        _show_whole_first_lines(member)


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        """Run without click's expansion of ~, $NAME and * on Windows, which would change a reason's text too.

        `cli/paths.py` expands the arguments that name files.
        """
        return super().main(*arguments, **options, windows_expand_args=False)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"huegate.cli.{_COMMANDS[cmd_name]}")
        function_name = f"{cmd_name}_" if iskeyword(cmd_name) else cmd_name  # No function can be called `import`.
        command: click.Command = getattr(module, function_name)
        _show_whole_first_lines(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for task, names in _TASKS.items():
            commands = filter(None, (self.get_command(ctx, name) for name in names))
            rows = zip(names, commands, strict=True)
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), command.short_help or "") for name, command in rows])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, StorageError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="huegate")
def huegate() -> None:
    """Color quality control: standards, tolerances and recorded verdicts.

    Exit status: 0 all pass or marginal; 1 a fail, or a record that does not verify; 2 bad usage or input;
    3 no fail, but something could not be judged.
    """


class _QuickEnd:
    """Ends the process after its other exit handlers, without taking every module and object apart first.

    That would take a twentieth of a small command's time. A command closes its own files and its database.
    """

    def __init__(self) -> None:
        self.status: object = None  # It stays None after a crash, which ends in the usual way.
        atexit.register(self._end)  # The handler that is registered first is run last.

    def _end(self) -> None:
        if isinstance(self.status, int):
            with suppress(OSError, ValueError, AttributeError):  # Python deals with a stream that is closed or missing.
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(self.status)


def main() -> None:
    # The matrices here are small: starting a pool of threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At the usual thresholds, a fifth of a large import is spent seeking cycles. `submit` makes hardly any.
    gc.set_threshold(1_000_000 if sys.argv[1:2] == ["submit"] else 200_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows pipes default to a code page.
    quick_end = _QuickEnd()
    try:
        huegate(prog_name="huegate")
    except SystemExit as end:
        quick_end.status = end.code
        raise
