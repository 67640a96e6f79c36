"""Checking and storing an upload in a process of its own, which this module is also run as.

However costly the file is to read, the server's answers do not slow, the check can be ended, and
its memory is given back.
"""

import contextlib
import logging
import threading
from typing import TYPE_CHECKING

from turnpoint.errors import TurnpointError
from turnpoint.runtime.children import Child, as_child, give_way

if TYPE_CHECKING:  # the child lowers its priority before it loads these
    from turnpoint.economies.economy import Economy
    from turnpoint.installation import Installation
    from turnpoint.record.arrival import Arrival
    from turnpoint.settings import Settings

log = logging.getLogger("turnpoint.runtime.uploads")

_MOST_AT_ONCE = 4  # one is checked, and the others wait
_CHECK_SECONDS = 60.0

_places, _turn = threading.BoundedSemaphore(_MOST_AT_ONCE), threading.Lock()


def take_upload(
    installation: "Installation", content: bytes, name: str, label: str | None
) -> "Arrival":
    """Does what `pipeline.requests.upload` does, and raises what it raises."""
    if not _places.acquire(blocking=False):
        raise TurnpointError(f"{_MOST_AT_ONCE} uploads are in hand already: send it again")
    marks = installation.settings, installation.economy, installation.simulated
    try:
        with _turn:
            verdict = _in_child((*marks, content, name, label), name)
    finally:
        _places.release()
    if isinstance(verdict, Exception):
        raise verdict
    return verdict


def _in_child(arguments: tuple[object, ...], name: str) -> "Arrival | Exception":
    child = Child(__name__)
    # The send waits for the child to start, and the time limit must cover that too.
    threading.Thread(target=child.send, args=(arguments,), daemon=True).start()
    try:
        verdict: Arrival | Exception = child.receive(_CHECK_SECONDS)
        return verdict
    except TimeoutError:
        why = f"it took over {_CHECK_SECONDS:g} seconds"
    except EOFError:
        why = f"its process ended with {child.end(1)}"
    finally:
        child.process.kill()
        child.end()
    return TurnpointError(f"the check of {name} was not finished: {why}")


def _verdict(
    settings: "Settings",
    economy: "Economy",
    simulated: bool,
    content: bytes,
    name: str,
    label: str | None,
) -> "Arrival | Exception":
    from sqlalchemy.exc import SQLAlchemyError

    from turnpoint.pipeline import requests
    from turnpoint.pipeline.events import Announcer
    from turnpoint.store.database import Database

    announcer = Announcer(economy, simulated)
    try:
        with contextlib.closing(Database(settings.database_url)) as database:
            return requests.upload(database, announcer, content, name, label)
    except (TurnpointError, SQLAlchemyError) as error:
        return error
    except ChildProcessError as error:  # the process that reads a workbook was killed
        return TurnpointError(f"the check of {name} was not finished: {error}")
    except Exception as error:
        log.exception("The check of an upload broke unexpectedly")
        return RuntimeError(f"the check of an upload raised {type(error).__name__}")


def _main() -> None:
    give_way()
    # A file is stored in one transaction, so there is nothing to finish when the parent goes.
    with as_child(grace=0) as (parent, _):
        from turnpoint.runtime import logs

        settings, *others = parent.receive()
        logs.configure(settings, service=True)
        parent.send(_verdict(settings, *others))


if __name__ == "__main__":
    _main()
