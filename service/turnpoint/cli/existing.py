"""Opening the database for a command that has no reason to create one."""

import contextlib
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

from turnpoint.cli.options import start
from turnpoint.cli.output import warn

if TYPE_CHECKING:
    from turnpoint.installation import Installation

SET_UP = (
    "Set TURNPOINT_DATABASE_URL as it is set for the service. If Turnpoint has not run yet, start "
    "it or run `turnpoint update`."
)


def absence(url: str) -> str | None:
    """A sentence that says so, if Turnpoint has never made its tables at this address."""
    from turnpoint.store import urls
    from turnpoint.store.database import Database
    from turnpoint.store.migrate import version_of

    if not urls.is_postgres(url):
        file = urls.sqlite_file(url).expanduser().resolve()
        try:
            file.stat()
        except FileNotFoundError:
            return f"There is no database at {file}."
        except OSError:
            return None  # opening it will say what is wrong
    with contextlib.closing(Database(url)) as database, database.engine.connect() as connection:
        if version_of(database, connection) is None:
            return f"The database {database.shown} has no tables that Turnpoint can see."
    return None


@contextlib.contextmanager
def connect_existing(economy: str | None = None) -> Iterator["Installation"]:
    """Where there is no database, warn, and answer from an empty one that is then thrown away."""
    from turnpoint.installation import Installation

    settings = start(economy=economy)
    with contextlib.ExitStack() as stack:
        if why := absence(settings.database_url):
            warn(f"{why} {SET_UP}")
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="turnpoint-"))
            settings = settings.model_copy(update={"database_url": f"sqlite:///{folder}/empty.db"})
        yield stack.enter_context(Installation.open(settings))
