"""Routes for what a monitor says."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from turnpoint.answers.current import Current, current
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.drivers import Drivers, drivers
from turnpoint.answers.history import history
from turnpoint.answers.paths import Path, View
from turnpoint.answers.scorecard import Scorecard, scorecard
from turnpoint.answers.turning_points import TurningPoints, turning_points
from turnpoint.api.parameters import AsOf, Bound, MonitorName
from turnpoint.api.problems import problems
from turnpoint.installation import Installation

PATHS = ("/v1/current", "/v1/history", "/v1/turning-points", "/v1/drivers", "/v1/scorecard")


def routes(installation: Installation) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["Readings"], responses=problems(404, 422, 503))

    @router.get("/current")
    def get_current(monitor: MonitorName = None, as_of: AsOf = None) -> Current:
        """The newest reading, and whether the rule is in expansion or recession."""
        return current(snapshot(installation, monitor, as_of))

    @router.get(
        "/history",
        response_model=Path,
        responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
    )
    @installation.database.one_revision()
    def get_history(
        monitor: MonitorName = None,
        view: Annotated[View, Query(description="First readings, or a latest path.")] = "first",
        start: Bound = None,
        end: Bound = None,
        form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
        as_of: AsOf = None,
    ) -> Path | Response:
        """The recession probability month by month. Only first readings are free of hindsight."""
        record = snapshot(installation, monitor, as_of)
        path = history(installation.database, record, view, start, end)
        return Response(path.csv(), media_type="text/csv") if form == "csv" else path

    @router.get("/turning-points")
    def get_turning_points(monitor: MonitorName = None, as_of: AsOf = None) -> TurningPoints:
        """Every call of a recession or an expansion."""
        return turning_points(snapshot(installation, monitor, as_of))

    @router.get("/drivers")
    @installation.database.one_revision()
    def get_drivers(monitor: MonitorName = None, as_of: AsOf = None) -> Drivers:
        """Each series' and group's share of the newest log-odds, and why they changed."""
        return drivers(installation.database, snapshot(installation, monitor, as_of))

    @router.get("/scorecard")
    def get_scorecard(monitor: MonitorName = None, as_of: AsOf = None) -> Scorecard:
        """How the first readings did against the chronology, overall and for each basis."""
        return scorecard(snapshot(installation, monitor, as_of))

    return router
