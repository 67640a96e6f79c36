"""A real HTTP server on a free loopback port, whose replies can be scripted to misbehave."""

import contextlib
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass(frozen=True)
class Reply:
    """`fault` is None, "stall", "stall-body", "trickle", "trickle-headers", "cut", "endless" or
    "hang-up". `delay` passes before anything is sent."""

    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    delay: float = 0.0
    fault: str | None = None


@dataclass(frozen=True)
class Request:
    method: str
    target: str  # path and query
    headers: dict  # names in lower case
    body: bytes

    @property
    def path(self):
        return self.target.partition("?")[0]


class LoopbackServer:
    """A context manager. Subclasses define `answer(request) -> Reply`."""

    def __init__(self, tls=None):
        self.requests = []
        self.stopping = threading.Event()
        self.changed = threading.Condition()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.owner = self
        if tls is not None:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_address[1]
        self.root = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        owner = self.server.owner
        with contextlib.suppress(OSError):  # clients under test hang up, or are killed
            length = int(self.headers.get("content-length", 0))
            body = self.rfile.read(length)
            if len(body) < length:
                return
            headers = {name.lower(): value for name, value in self.headers.items()}
            request = Request(self.command, self.path, headers, body)
            with owner.changed:
                owner.requests.append(request)
                reply = owner.answer(request)
                owner.changed.notify_all()
            self._send(reply, owner.stopping)

    do_POST = do_GET

    def _send(self, reply, stopping):
        if stopping.wait(None if reply.fault == "stall" else reply.delay):
            return
        if reply.fault == "hang-up":
            return
        self.send_response(reply.status)
        if reply.fault == "trickle-headers":
            self.flush_headers()
            self._drip(stopping)
            return
        length = (
            {} if reply.fault in ("trickle", "endless") else {"Content-Length": len(reply.body)}
        )
        for name, value in ({"Connection": "close"} | length | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        is_partial = reply.fault in ("cut", "stall-body")
        self.wfile.write(reply.body[: len(reply.body) // 2] if is_partial else reply.body)
        if reply.fault == "stall-body":
            stopping.wait()
        elif reply.fault == "trickle":
            self._drip(stopping)
        while reply.fault == "endless" and not stopping.is_set():
            self.wfile.write(b"0," * 32768)

    def _drip(self, stopping):
        while not stopping.wait(0.02):
            self.wfile.write(b"x")

    def log_message(self, *_):
        pass
