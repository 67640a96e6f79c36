"""Commands that copy the whole database to a file, and back."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from turnpoint.cli.options import start
from turnpoint.cli.output import note, warn
from turnpoint.wording import counted

if TYPE_CHECKING:
    from turnpoint.store.backup_file import Contents

commands = typer.Typer()


@commands.command()
def backup(file: Annotated[Path, typer.Argument(help="A file that does not exist yet.")]) -> None:
    """Copy the whole database to a file, and verify it. Safe while the service runs."""
    from turnpoint.store.backup import back_up
    from turnpoint.store.database import Database

    with contextlib.closing(Database(start().database_url, create=False)) as database:
        contents = back_up(database, file)
    note(f"Backed up {database.shown} to {file}, and verified it: {_summary(contents)}.")
    if not contents.rows["vintages"]:
        warn("it holds no vintage. Is TURNPOINT_DATABASE_URL set as for the service?")


@commands.command()
def restore(file: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")]) -> None:
    """Fill an empty database, SQLite or Postgres, from a backup of either."""
    from turnpoint.store import restore as restoring
    from turnpoint.store.database import Database

    settings = start()
    contents = restoring.restorable(file)
    with contextlib.closing(Database(settings.database_url)) as database:
        restoring.restore(database, file, contents)
    made_at = contents.header.made_at
    note(f"Restored the backup of {made_at} into {database.shown}: {_summary(contents)}.")


def _summary(contents: "Contents") -> str:
    nouns = ("vintage", "run", "reading", "event", "subscription")
    return ", ".join(counted(contents.rows[f"{noun}s"], noun) for noun in nouns)
