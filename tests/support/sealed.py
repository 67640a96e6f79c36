"""`turnpoint`, unable to look up or connect to any host but loopback. It says so if it tries."""

import sys

import pytest

from tests.support.uploads import check_uploads_here
from turnpoint.cli import main

MARK = "tried to reach another host"


def _audit(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect":
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", "localhost", "::1"):
        print(MARK, file=sys.stderr)
        raise OSError(MARK)


if __name__ == "__main__":
    sys.addaudithook(_audit)
    check_uploads_here(pytest.MonkeyPatch())  # a child process would not be sealed
    main()
