"""Routes for orchestrators and Prometheus."""

from typing import Literal

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from turnpoint.answers.base import Answer
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.api.problems import problems
from turnpoint.health.metrics import exposition, exposition_unanswered
from turnpoint.installation import Installation

_GAUGES = "text/plain; version=0.0.4"


class Health(Answer):
    status: Literal["ok"] = "ok"


def routes(installation: Installation) -> APIRouter:
    router = APIRouter(tags=["Operations"])

    @router.get("/healthz")
    async def check_health() -> Health:
        """The process is up. It asks nothing of the database, which a restart would not mend."""
        return Health()

    @router.get("/readyz", responses=problems(503))
    def check_readiness() -> Health:
        """The database answers, and the default monitor has a reading."""
        snapshot(installation)
        return Health()

    @router.get("/metrics", response_class=PlainTextResponse)
    def get_metrics() -> PlainTextResponse:
        """Gauges in Prometheus' text format."""
        return PlainTextResponse(exposition(installation), media_type=_GAUGES)

    return router


def stand_in_for_metrics(reason: str) -> PlainTextResponse:
    return PlainTextResponse(exposition_unanswered(reason), media_type=_GAUGES)
