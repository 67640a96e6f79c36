"""A webhook receiver on loopback that records what it is sent.

with Receiver(500, Reply(200, delay=1)) as receiver:
    ...  # subscribe receiver.url
    first, second = receiver.wait_for(2)
"""

import json

from tests.support.loopback import LoopbackServer, Reply


class Receiver(LoopbackServer):
    """Answers with each of `script` in turn, then with `default`; each a status or a Reply.

    Both may be changed while it runs. A request is recorded before any delay.
    """

    def __init__(self, *script, default=200, tls=None):
        super().__init__(tls)
        self.url = self.root + "/hooks/T0KEN-in-path"
        self.script = list(script)
        self.default = default

    def answer(self, request):
        reply = self.script.pop(0) if self.script else self.default
        return reply if isinstance(reply, Reply) else Reply(reply)

    @property
    def payloads(self):
        return [json.loads(request.body) for request in self.requests]

    @property
    def ids(self):
        return [request.headers["webhook-id"] for request in self.requests]

    def wait_for(self, count, timeout=30):
        """The requests so far, once there are `count` of them."""
        with self.changed:
            if not self.changed.wait_for(lambda: len(self.requests) >= count, timeout):
                raise AssertionError(f"{len(self.requests)} of {count} requests in {timeout} s")
            return list(self.requests)
