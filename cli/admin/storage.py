"""`huegate db …`."""

from contextlib import closing

import click

from huegate.cli import options as shared
from huegate.cli.admin.backups import confirm_restore
from huegate.cli.output import note, progress_bar
from huegate.specs.audit import transfer
from huegate.specs.storage.database import Database
from huegate.specs.storage.schema import rebuild_summaries


@click.group()
def db() -> None:
    """Move or upgrade the database, rebuild its lists, or confirm a restore."""


@db.command()
@click.argument("url")
def copy(url: str) -> None:
    """Copy the lab into the empty database at URL, such as postgresql://USER@HOST/NAME, and verify the copy."""
    with closing(Database(url)) as target, progress_bar() as progress:
        verification = transfer.copy_database(shared.database(), target, progress)
    click.echo(verification.sentence)
    note(
        "Now set HUEGATE_DATABASE_URL to the new address. What is written to the old database from here "
        "on is not copied."
    )


@db.command()
def upgrade() -> None:
    """Bring the database up to this release. A SQLite file is backed up first."""
    with closing(Database(upgrade=True)) as database:
        if database.kept:
            note(f"The database as it was is kept in {database.kept}.")
        click.echo(
            f"{database} was upgraded, and is up to date." if database.was_upgraded else f"{database} is up to date."
        )


@db.command("rebuild-lists")
def rebuild_lists() -> None:
    """Make the lists of lots and the suppliers' figures anew from the records. No record changes."""
    with shared.database().transaction(writing=True) as connection:
        rebuild_summaries(connection)
    click.echo("The lists were rebuilt from the records.")


db.add_command(confirm_restore)
