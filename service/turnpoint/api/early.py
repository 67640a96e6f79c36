"""Routes for early readings."""

from fastapi import APIRouter

from turnpoint.answers.database_early import early_history, stored_early
from turnpoint.answers.database_snapshot import snapshot
from turnpoint.answers.early import Early, EarlyHistory
from turnpoint.api.parameters import AsOf, MonitorName
from turnpoint.api.problems import problems
from turnpoint.errors import NotFoundError
from turnpoint.installation import Installation

PATHS = ("/v1/early", "/v1/early/history")


def routes(installation: Installation) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["Early readings"], responses=problems(404, 422, 503))

    @router.get("/early")
    @installation.database.one_revision()
    def get_early(monitor: MonitorName = None, as_of: AsOf = None) -> Early:
        """The newest vintage with fresher releases put in. 404 while none is newer than it."""
        record = snapshot(installation, monitor, as_of)
        if found := stored_early(installation.database, record):
            return found
        is_off = installation.economy.has_early_releases and not installation.makes_early_readings
        hint = ": set TURNPOINT_FRED_API_KEY to get them" if is_off else ""
        raise NotFoundError(f"no early reading is newer than vintage {record.vintage}{hint}")

    @router.get("/early/history")
    @installation.database.one_revision()
    def get_early_history(monitor: MonitorName = None, as_of: AsOf = None) -> EarlyHistory:
        """Every early reading that has been made, with its time, inputs and drivers."""
        return early_history(installation.database, snapshot(installation, monitor, as_of))

    return router
