"""The route for the verdict on health."""

from fastapi import APIRouter, Response

from turnpoint.health.answer import HealthVerdict, health
from turnpoint.health.verdict import unanswered
from turnpoint.installation import Installation

_FAILING = {"model": HealthVerdict, "description": "There is at least one problem."}


def routes(installation: Installation) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["Operations"])

    @router.get("/health", responses={503: _FAILING})
    def get_health(response: Response) -> HealthVerdict:
        """Could this installation get the next vintage, fit it and deliver the alert?"""
        found = health(installation)
        response.status_code = 200 if found.ok else 503
        response.headers["Cache-Control"] = "no-store"
        return found

    return router


def stand_in(reason: str) -> Response:
    """The verdict for a request that was given up on."""
    body = HealthVerdict.model_validate(unanswered(reason)).model_dump_json()
    return Response(body, 503, {"Cache-Control": "no-store"}, "application/json")
