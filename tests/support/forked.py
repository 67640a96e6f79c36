"""A `turnpoint` process forked from one that has its modules and compiled code loaded already.

A start then takes milliseconds and not seconds. It skips the interpreter's own exit, so tests of
how a process stops use `Process`.
"""

import multiprocessing
import os
import sys
import tempfile

from tests.support.processes import Process


class ForkedProcess(Process):
    def _launch(self, module, arguments, environment):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.support.preloaded"])
        child = context.Process(target=_run, args=(self.folder, arguments, environment))
        child.start()
        return _AsPopen(child)


class _AsPopen:
    def __init__(self, child):
        self._child, self.pid = child, child.pid

    def poll(self):
        return self._child.exitcode

    def wait(self, timeout=None):
        self._child.join(timeout)
        return self._child.exitcode


def _run(folder, arguments, environment):
    from turnpoint.cli import main

    os.setsid()
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(folder / name, os.O_WRONLY), number)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None  # it remembers the TMPDIR of before the fork
    sys.argv[1:] = arguments
    main()
