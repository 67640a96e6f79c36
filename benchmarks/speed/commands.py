"""Timing whole commands, start-up included, and the memory of all their processes. Linux only."""

import contextlib
import os
import re
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import httpx


@dataclass
class Cost:
    seconds: float = 0.0
    megabytes: float = 0.0
    output: str = ""


def environment() -> dict[str, str]:
    """The caller's, less its own settings. Bytecode is cached, as in any installation."""
    dropped = ("TURNPOINT_", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(dropped)}


def settings(**values: object) -> dict[str, str]:
    return {f"TURNPOINT_{name.upper()}": str(value) for name, value in values.items()}


def turnpoint(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "turnpoint", *map(str, arguments)]


@contextlib.contextmanager
def watched(line: list[str], env: dict[str, str]) -> Iterator[tuple[subprocess.Popen[str], Cost]]:
    """A running command, and the peak of the resident memory summed over its processes."""
    cost, done = Cost(), threading.Event()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(line, env=env, text=True, **pipes) as process:

        def sample() -> None:
            while not done.wait(0.2):
                cost.megabytes = max(cost.megabytes, resident(process.pid))

        threading.Thread(target=sample, daemon=True).start()
        try:
            yield process, cost
        finally:
            done.set()
            process.terminate()


def run(line: list[str], env: dict[str, str]) -> Cost:
    started = time.perf_counter()
    with watched(line, env) as (process, cost):
        cost.output = process.communicate()[0]
        cost.seconds = time.perf_counter() - started
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, line)
    return cost


def quickest(*lines: list[str], env: dict[str, str], repeats: int = 3) -> list[Cost]:
    """Each command's quickest run. They take turns, so that noise hits all alike."""
    rounds = [[run(line, env) for line in lines] for _ in range(repeats)]
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@dataclass(frozen=True)
class Server:
    root: str
    pid: int
    client: httpx.Client

    def wait_for(self, path: str, holding: str = "", seconds: float = 300) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            with contextlib.suppress(httpx.TransportError):
                if (reply := self.client.get(path)).is_success and holding in reply.text:
                    return
                if reply.status_code == 404 or '"status":"failed"' in reply.text:
                    break
            time.sleep(0.1)
        raise RuntimeError(f"{path} did not answer as expected")

    def poll(self) -> None:
        """Ask for a poll of the source, and wait until it has ended well."""
        self.wait_for("/healthz")
        refit = self.client.post("/v1/refits").raise_for_status()
        self.wait_for(refit.headers["location"], '"status":"ok"')


@contextlib.contextmanager
def serving(env: dict[str, str], line: list[str] | None = None) -> Iterator[Server]:
    """`turnpoint serve`, or another command that takes `--port`, on loopback."""
    port, token = free_port(), secrets.token_hex()
    line = [*(line or turnpoint("serve")), "--port", str(port)]
    root, headers = f"http://127.0.0.1:{port}", {"Authorization": f"Bearer {token}"}
    with (
        watched(line, env | settings(admin_token=token)) as (process, _),
        httpx.Client(base_url=root, headers=headers, timeout=60, trust_env=False) as client,
    ):
        yield Server(root, process.pid, client)


def resident(pid: int) -> float:
    """Megabytes, summed over the process and all below it."""
    try:
        own = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        lists = [file.read_text() for file in Path(f"/proc/{pid}/task").glob("*/children")]
    except OSError:
        return 0.0
    children = sum(resident(int(child)) for child in " ".join(lists).split())
    return (int(own[1]) / 1024 if own else 0.0) + children
