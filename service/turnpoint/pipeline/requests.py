"""What an operator can ask for: a poll now, a file of their own, or a vintage withdrawn.

Each is stored at once. The fits that it leads to are the next poll's.
"""

from turnpoint.errors import InputError, NotFoundError
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.progress import Outcome
from turnpoint.record.arrival import UPLOAD, Arrival, counting
from turnpoint.sources.base import Offer
from turnpoint.store import arrivals, jobs
from turnpoint.store.database import Database


def request_poll(database: Database) -> jobs.Job:
    with database.writing() as connection:
        return jobs.request(connection, "poll")


def upload(
    database: Database, announcer: Announcer, content: bytes, name: str, label: str | None
) -> Arrival:
    """Check and store a file as a poll would. A refusal is stored too, and then raised."""
    from turnpoint.pipeline.intake import Intake, refusal  # pandas loads only when needed
    from turnpoint.sources.publishers.reading import read_vintage
    from turnpoint.sources.publishers.recognition import label_of

    if not content:
        raise InputError("the upload is empty")
    data_set = announcer.economy.publisher.data_set
    label = label or label_of(name) or read_vintage(content, name, None, data_set).label
    intake = Intake(database, announcer.economy, Outcome(), announcer)
    intake.label([Offer(label, name, UPLOAD, lambda: content)])
    assert intake.last is not None  # an upload is always out
    if intake.last.reason:
        raise InputError(refusal(intake.last))
    return intake.last


def withdraw(
    database: Database, announcer: Announcer, label: str, reason: str | None, *, every: bool
) -> tuple[list[Arrival], Arrival | None]:
    """Withdraw the label's file that counts, and its copies; or ``every`` file of the label.

    Returns them, and the earlier file that counts in their place, if there is one.
    """
    reason = reason or "an operator withdrew it"
    with database.recording() as connection:
        files = arrivals.of_label(connection, label)
        if (newest := counting(files).get(label)) is None:
            why = "every file of it is refused or withdrawn" if files else "none was received"
            raise NotFoundError(f"there is no vintage {label} to withdraw: {why}")
        ids = [file.id for file in files if file.stands and (every or file.values == newest.values)]
        arrivals.withdraw(connection, ids, reason)
        announcer.withdrawal(connection, newest, reason)
        jobs.request(connection, "poll")
        files = arrivals.of_label(connection, label)
    return [file for file in files if file.id in ids], counting(files).get(label)
