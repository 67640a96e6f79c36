"""Real `turnpoint` processes, each in a process group and with a temporary folder of its own."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx

from turnpoint.outbound import tls_context

DEADLINE = 180  # seconds; only a failure waits this long
TOKEN = "a-token-for-tests"
ROOT = Path(__file__).parents[2]


def until(condition, what="the condition", pause=0.05):
    """The first true value of ``condition()``."""
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return value


class Process:
    """A context manager, which kills whatever is left of it."""

    def __init__(self, folder, environment, *arguments, module="turnpoint"):
        self.folder = Path(tempfile.mkdtemp(prefix=f"{arguments[0]}-", dir=folder))
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        assert environment["TURNPOINT_SOURCE"], "the default source is an outside host"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("TURNPOINT_")}
        own = {"TMPDIR": str(self.temporary), "TURNPOINT_ADMIN_TOKEN": TOKEN}
        for name in ("out", "err"):
            (self.folder / name).touch()
        self._child = self._launch(module, [*map(str, arguments)], inherited | own | environment)
        self._client = None

    def _launch(self, module, arguments, environment):
        with (self.folder / "out").open("wb") as out, (self.folder / "err").open("wb") as err:
            return subprocess.Popen(
                [sys.executable, "-m", module, *arguments],
                env=environment,
                cwd=ROOT,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )

    @property
    def pid(self):
        return self._child.pid

    @property
    def is_running(self):
        return self._child.poll() is None

    @property
    def stdout(self):
        return (self.folder / "out").read_text()

    @property
    def stderr(self):
        return (self.folder / "err").read_text(errors="replace")

    @property
    def logs(self):
        """Every whole line of stderr, each of which must be JSON."""
        lines = self.stderr.split("\n")[:-1]
        assert all(line.startswith("{") for line in lines), self.stderr
        return [json.loads(line) for line in lines]

    def until(self, condition, what="the condition", pause=0.05):
        """As `until`, but it fails at once if the process ends."""

        def checked():
            assert self.is_running, f"it ended before {what}:\n{self.stderr}"
            return condition()

        return until(checked, what, pause)

    def logged(self, words, times=1):
        """Wait for log lines that hold ``words``, and return the last."""

        def found():
            return [line for line in self.logs if words in line["message"]][times - 1 :]

        return self.until(found, repr(words))[-1]

    @property
    def api(self):
        """A client that holds the admin token, once the server listens."""
        if self._client is None:
            self._client = httpx.Client(
                base_url=self.logged("Serving on")["message"].split()[-1],
                headers={"Authorization": f"Bearer {TOKEN}", "Connection": "close"},
                timeout=DEADLINE,
                trust_env=False,
                verify=tls_context(),
            )
        return self._client

    def answer(self, path, condition=lambda body: True):
        """Ask until the route gives 200 with a body that meets the condition."""

        def ask():
            reply = self.api.get(path)
            assert reply.status_code in (200, 503), reply.text
            return reply.status_code == 200 and condition(reply.json()) and reply.json()

        return self.until(ask, path, pause=0.1)

    def refit(self):
        """Ask for a poll, and return it once it is over."""
        location = self.api.post("/v1/refits").headers["location"]
        return self.answer(location, lambda refit: refit["finished_at"])

    def wait(self, seconds=DEADLINE):
        return self._child.wait(seconds)

    def send(self, number=signal.SIGTERM, *, group=False):
        (os.killpg if group else os.kill)(self._child.pid, number)

    def stop(self, number=signal.SIGTERM, *, group=False):
        """Send the signal, and return the exit status."""
        self.send(number, group=group)
        return self.wait()

    def children(self):
        """The ids of the other live processes in its group, orphans included."""
        found = []
        for file in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                state, _, group = file.read_text().rpartition(")")[2].split()[:3]
                if int(group) == self._child.pid != int(file.parent.name) and state != "Z":
                    found.append(int(file.parent.name))
        return found

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        if self.is_running:
            self.stop(signal.SIGKILL)
        if self.children():
            with contextlib.suppress(ProcessLookupError):
                self.send(signal.SIGKILL, group=True)
        if self._client:
            self._client.close()
        if failure:
            print(self.stderr[-6000:], file=sys.stderr)
