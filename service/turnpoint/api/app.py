"""The web application."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI
from starlette.types import ASGIApp

from turnpoint import __version__
from turnpoint.api import (
    early,
    health,
    probes,
    problems,
    provenance,
    readings,
    refits,
    viewer,
    webhooks,
)
from turnpoint.api.cache import AnswerCache
from turnpoint.api.cors import PublicCors
from turnpoint.api.endpoints import Endpoints
from turnpoint.api.head_requests import HeadAndNotModified
from turnpoint.api.prefix import Prefix
from turnpoint.api.unknown_parameters import UnknownParameters
from turnpoint.dashboard import routes as dashboard
from turnpoint.installation import Installation
from turnpoint.settings import Settings

_DESCRIPTION = """A real-time monitor of business-cycle turning points.

Months are `YYYY-MM`. `monitor` is the default monitor unless given, and errors are RFC 9457
problem details. Raw series are never served.
"""
_CREDIT = """
The data for {economy.title} are {economy.publisher.name}, by {economy.publisher.credit}.
{economy.publisher.terms}
"""

_MODULES = (readings, early, provenance, health, probes, refits, webhooks, dashboard, viewer)
# These paths' answers change only with the record's revision, the month or a chronology file.
_KEPT = {"/", "/readyz", *readings.PATHS, *early.PATHS, *provenance.PATHS}


class _App(FastAPI):
    around: Callable[[ASGIApp], ASGIApp]

    def build_middleware_stack(self) -> ASGIApp:
        """Ordinary middleware would lie inside the layer that answers 500, and miss that answer."""
        return self.around(super().build_middleware_stack())

    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        schemas = document["components"]["schemas"]
        schemas.setdefault("Problem", problems.Problem.model_json_schema(mode="serialization"))
        return document


def create_app(installation: Installation) -> FastAPI:
    economy = installation.economy
    root_path = installation.settings.root_path
    app = _App(
        title="Turnpoint (simulated data)" if installation.simulated else "Turnpoint",
        version=__version__,
        description=_DESCRIPTION + ("" if economy.is_own else _CREDIT.format(economy=economy)),
        servers=[{"url": root_path}] if root_path else None,
        docs_url=None,
        redoc_url=None,
        # It costs each request a look for exporters, and would show them webhook URLs.
        telemetry={"tracing": False, "metrics": False, "logs": False, "operation_spans": False},
        generate_unique_id_function=lambda route: route.name,
    )
    routers = [module.routes(installation) for module in _MODULES]
    endpoints = Endpoints(route for router in (app.router, *routers) for route in router.routes)
    for router in routers:
        app.include_router(router)
    problems.install(app, endpoints.methods)
    app.add_middleware(
        AnswerCache,
        installation=installation,
        endpoints=endpoints,
        kept=_KEPT,
        stand_ins={
            "/": partial(dashboard.stand_in, installation),
            "/v1/health": health.stand_in,
            "/metrics": probes.stand_in_for_metrics,
        },
    )
    app.add_middleware(UnknownParameters, endpoints=endpoints)
    app.around = partial(_with_manners, installation.settings, endpoints)
    return app


def _with_manners(settings: Settings, endpoints: Endpoints, app: ASGIApp) -> ASGIApp:
    app = HeadAndNotModified(app)
    if settings.cors_origins:
        app = PublicCors(app, endpoints, settings.cors_origins.split(","))
    return Prefix(app, endpoints, settings.root_path) if settings.root_path else app
