"""Routes for what a monitor says."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from turnpoint.answers.current import Current, current
from turnpoint.answers.drivers import Drivers, drivers
from turnpoint.answers.history import history
from turnpoint.answers.paths import Path, View
from turnpoint.answers.scorecard import Scorecard, scorecard
from turnpoint.answers.stored import snapshot
from turnpoint.answers.turning_points import TurningPoints, turning_points
from turnpoint.api.cache import AnswerCache
from turnpoint.api.parameters import AsOf, Bound, MonitorName
from turnpoint.api.problems import problems
from turnpoint.installation import Installation


def routes(installation: Installation, cache: AnswerCache) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["Readings"], responses=problems(404, 422, 503))
    database = installation.database

    @router.get("/current", response_model=Current)
    async def get_current(
        request: Request, monitor: MonitorName = None, as_of: AsOf = None
    ) -> Response:
        """The newest reading, and whether the rule is in expansion or recession."""
        key = ("current", monitor, as_of)
        return await cache.respond(
            request, key, lambda: current(snapshot(installation, monitor, as_of))
        )

    @router.get(
        "/history",
        response_model=Path,
        responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
    )
    async def get_history(
        request: Request,
        monitor: MonitorName = None,
        view: Annotated[View, Query(description="First readings, or a latest path.")] = "first",
        start: Bound = None,
        end: Bound = None,
        form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
        as_of: AsOf = None,
    ) -> Response:
        """The recession probability month by month. Only first readings are free of hindsight."""

        def build() -> Path | str:
            path = history(database, snapshot(installation, monitor, as_of), view, start, end)
            return path.csv() if form == "csv" else path

        key = ("history", monitor, as_of, view, start, end, form)
        return await cache.respond(request, key, build)

    @router.get("/turning-points", response_model=TurningPoints)
    async def get_turning_points(
        request: Request, monitor: MonitorName = None, as_of: AsOf = None
    ) -> Response:
        """Every call of a recession or an expansion."""
        key = ("turning-points", monitor, as_of)
        return await cache.respond(
            request, key, lambda: turning_points(snapshot(installation, monitor, as_of))
        )

    @router.get("/drivers", response_model=Drivers)
    async def get_drivers(
        request: Request, monitor: MonitorName = None, as_of: AsOf = None
    ) -> Response:
        """Each series' and group's share of the newest log-odds, and why they changed."""
        key = ("drivers", monitor, as_of)
        return await cache.respond(
            request, key, lambda: drivers(database, snapshot(installation, monitor, as_of))
        )

    @router.get("/scorecard", response_model=Scorecard)
    async def get_scorecard(
        request: Request, monitor: MonitorName = None, as_of: AsOf = None
    ) -> Response:
        """How the first readings did against the chronology, overall and for each basis."""
        key = ("scorecard", monitor, as_of)
        return await cache.respond(
            request, key, lambda: scorecard(snapshot(installation, monitor, as_of))
        )

    return router
