"""Routes for where the readings came from, and for the feed of events."""

from typing import Annotated

from fastapi import APIRouter, Query

from turnpoint.answers import provenance
from turnpoint.answers.events import Events, feed
from turnpoint.api.parameters import After, AsOf, Id, MonitorName, PageSize
from turnpoint.api.problems import problems
from turnpoint.installation import Installation
from turnpoint.record.event import EventType

PATHS = ("/v1/monitors", "/v1/vintages", "/v1/runs")
"""Those whose answers change only with the record."""


def routes(installation: Installation) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["Provenance"], responses=problems(404, 422, 503))

    @router.get("/monitors")
    @installation.database.one_revision()
    def list_monitors(as_of: AsOf = None) -> provenance.Monitors:
        """The monitors, the default first, each with its recipe and chronology."""
        return provenance.monitors(installation, as_of)

    @router.get("/vintages")
    def list_vintages(
        as_of: AsOf = None, after: After = 0, limit: PageSize = None
    ) -> provenance.Vintages:
        """Every file received, with the reason for each refusal. Contents are never served."""
        return provenance.vintage_list(installation, as_of, after, limit)

    @router.get("/runs")
    def list_runs(
        monitor: MonitorName = None, as_of: AsOf = None, after: After = 0, limit: PageSize = None
    ) -> provenance.Runs:
        """Every fit, failures included: of all monitors, unless one is named."""
        return provenance.run_list(installation, monitor, as_of, after, limit)

    @router.get("/runs/{id}")
    def get_run(id: Id, as_of: AsOf = None) -> provenance.RunDetail:
        """One fit, with its settings, series, parameters and paths."""
        return provenance.run_detail(installation, id, as_of)

    @router.get("/events")
    def list_events(
        after: After = 0,
        limit: Annotated[int, Query(ge=1, le=1000, description="The most to return.")] = 100,
        kinds: Annotated[
            list[EventType] | None, Query(alias="type", description="Only these types.")
        ] = None,
        monitor: MonitorName = None,
        as_of: AsOf = None,
    ) -> Events:
        """What webhooks announce, for a client that would rather poll or has to catch up."""
        return feed(installation, after, limit, kinds or (), monitor, as_of)

    return router
