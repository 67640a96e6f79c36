"""What a database failure means, from its SQLSTATE or error code, and what to do about it."""

import errno
import sqlite3
from dataclasses import dataclass

from sqlalchemy import exc


@dataclass(frozen=True)
class Failure:
    """Both texts are fixed, and so may be shown to anyone."""

    sentence: str
    remedy: str


UNREACHABLE = Failure(
    "the database cannot be reached",
    "Check that the database is running, and that TURNPOINT_DATABASE_URL and the password are "
    "right.",
)
TIMED_OUT = Failure(
    "the database did not answer in time",
    "Check the network and any proxy before the database, its load, and whether another program "
    "holds a lock in it.",
)
NO_GRANT = Failure(
    "Turnpoint may not write to the database",
    "Connect as the owner of its tables, or grant this user SELECT, INSERT, UPDATE and DELETE on "
    "them and USAGE on their sequences. Making or upgrading the tables takes their owner, with "
    "USAGE and CREATE on the schema. See docs/postgres.md.",
)
NO_READ_GRANT = Failure(
    "Turnpoint may not read the database",
    "Grant its user USAGE on the schema and SELECT on every table. See docs/postgres.md.",
)
READ_ONLY_SERVER = Failure(
    NO_GRANT.sentence,
    "Connect to the primary server and not to a replica, as a user for whom "
    "default_transaction_read_only is off.",
)
READ_ONLY_FILE = Failure(
    NO_GRANT.sentence,
    "Give the user that runs Turnpoint write access to the database's file and to its folder.",
)
DISK_FULL = Failure(
    "the database's disk is full",
    "Free some space on that disk, or raise its size or quota.",
)
OTHER = Failure("the database failed", "Turnpoint's log has the cause.")
NOT_PERMITTED = (NO_GRANT, NO_READ_GRANT, READ_ONLY_SERVER, READ_ONLY_FILE)

# By SQLSTATE, or else by its first two characters.
_POSTGRES = {
    "08": UNREACHABLE,  # connection exception
    "25006": READ_ONLY_SERVER,
    "25P03": TIMED_OUT,  # idle in a transaction
    "28": UNREACHABLE,  # invalid authorisation
    "3F000": NO_GRANT,  # no schema may be used
    "42501": NO_GRANT,
    "53100": DISK_FULL,
    "53300": UNREACHABLE,  # too many connections
    "55P03": TIMED_OUT,  # waiting for a lock
    "57014": TIMED_OUT,  # a statement
    "57": UNREACHABLE,  # shutting down or starting
}
# By extended code, or else by its low byte.
_SQLITE = {
    sqlite3.SQLITE_BUSY: TIMED_OUT,
    sqlite3.SQLITE_CANTOPEN: UNREACHABLE,
    sqlite3.SQLITE_FULL: DISK_FULL,
    # How SQLite reports a quota or a limit on a file's size, and no room for its locks.
    sqlite3.SQLITE_IOERR_WRITE: DISK_FULL,
    sqlite3.SQLITE_IOERR_SHMSIZE: DISK_FULL,
    sqlite3.SQLITE_PERM: READ_ONLY_FILE,
    sqlite3.SQLITE_READONLY: READ_ONLY_FILE,
}
_FILES: dict[int | None, Failure] = {
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), READ_ONLY_FILE),
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), DISK_FULL),
}


def classify(error: BaseException) -> Failure:
    if isinstance(error, exc.TimeoutError):  # waiting for the pool, or for a named lock
        return TIMED_OUT
    cause = error.orig if isinstance(error, exc.DBAPIError) else error
    if isinstance(cause, OSError):
        return _FILES.get(cause.errno, UNREACHABLE)
    if isinstance(cause, sqlite3.Error):
        code = getattr(cause, "sqlite_errorcode", 0)
        return _SQLITE.get(code) or _SQLITE.get(code & 0xFF, OTHER)
    if state := getattr(cause, "sqlstate", None):
        failure = _POSTGRES.get(state) or _POSTGRES.get(state[:2], OTHER)
        statement = getattr(error, "statement", None) or ""
        is_read = statement.startswith("SELECT") and "FOR UPDATE" not in statement
        return NO_READ_GRANT if failure is NO_GRANT and is_read else failure
    if isinstance(error, exc.OperationalError | exc.InterfaceError | exc.DisconnectionError):
        from psycopg.errors import ConnectionTimeout

        return TIMED_OUT if isinstance(cause, ConnectionTimeout) else UNREACHABLE
    return OTHER
