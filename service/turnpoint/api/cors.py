"""Letting pages on other origins read the public routes, and no others."""

from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from turnpoint.api.endpoints import Endpoints
from turnpoint.api.unknown_parameters import WARNING_HEADER

_READING = ("GET", "HEAD")


class PublicCors:
    def __init__(self, app: ASGIApp, endpoints: Endpoints, origins: Collection[str]) -> None:
        self._app, self._endpoints = app, endpoints
        self._shared = CORSMiddleware(
            app,
            allow_origins=list(origins),
            allow_methods=_READING,
            allow_headers=["*"],  # no header gives a public route's caller any more than it has
            expose_headers=["ETag", "Retry-After", WARNING_HEADER],
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_public = scope["type"] == "http" and self._is_public(scope)
        await (self._shared if is_public else self._app)(scope, receive, send)

    def _is_public(self, scope: Scope) -> bool:
        method, path = scope["method"], scope["path"]
        if method == "OPTIONS":
            method = Headers(scope=scope).get("access-control-request-method")
        if method not in _READING:
            return False
        endpoint = self._endpoints.find("GET", path)
        # A page that mistypes a path may read the 404.
        return endpoint.is_public if endpoint else not self._endpoints.methods(path)
