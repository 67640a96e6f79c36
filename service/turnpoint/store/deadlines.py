"""How long anything that touches the database may take. docs/postgres.md explains each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Deadlines:
    """Each limit is in seconds."""

    connect: int = 10
    """The wait for a connection to each address of each host."""
    pool: float = 10
    """The wait for a connection while all are in use."""
    ping: float = 5
    """The check on a kept connection before it is used."""
    silence: float = 15
    """After it, a second connection asks whether the server is still at work on the statement."""
    lease: float = 30
    """A silent holder keeps a named lock, or its turn at the record, for this long."""
    statement: float = 45
    """The time for a statement. It exceeds the lease, so a writer outlasts a stalled one."""
    send: float = 75
    """A bookkeeping statement, and a pause within any other transaction."""
    busy: float = 60
    """The wait for another writer on SQLite."""
    bulk: float = 3600
    """One statement of a migration, a backup or a restore, and the wait for a migration."""
    poll: float = 3600
    backfill: float = 6 * 3600

    @property
    def renewal(self) -> float:
        """How often a holder shows that it is alive, and stalled sessions are looked for."""
        return self.lease / 6
