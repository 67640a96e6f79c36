"""The two answers to a GET that leave out its body: to HEAD, and to If-None-Match."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class HeadAndNotModified:
    """The layers below see a plain GET, so the headers are the same in every case."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") not in ("GET", "HEAD"):
            return await self._app(scope, receive, send)
        held = {
            _opaque(tag)
            for name, value in scope["headers"]
            if name == b"if-none-match"
            for tag in value.split(b",")
        }
        drops_body = scope["method"] == "HEAD"
        if not held and not drops_body:
            return await self._app(scope, receive, send)

        async def trim(message: Message) -> None:
            nonlocal drops_body
            if message["type"] != "http.response.start":
                message = {**message, "body": b""} if drops_body else message
            elif message["status"] == 200:
                tags = {_opaque(value) for name, value in message["headers"] if name == b"etag"}
                if held & {b"*", *tags}:
                    of_the_body = (b"content-length", b"content-type")
                    headers = [each for each in message["headers"] if each[0] not in of_the_body]
                    message, drops_body = {**message, "status": 304, "headers": headers}, True
            await send(message)

        await self._app({**scope, "method": "GET"}, receive, trim)


def _opaque(tag: bytes) -> bytes:
    """If-None-Match compares weakly (RFC 9110, 13.1.2), and a compressing proxy weakens tags."""
    return tag.strip().removeprefix(b"W/")
