import logging
import sys
from dataclasses import dataclass
from functools import cache

import pytest
import typer.main

from turnpoint.cli import main

_get_command = cache(typer.main.get_command)  # it reads every signature, at each call


@dataclass(frozen=True)
class Ran:
    code: int
    out: str
    err: str


def run_command(capsys, *arguments):
    """The command's real entry point, in this process."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["turnpoint", *map(str, arguments)])
        patch.setattr(typer.main, "get_command", _get_command)
        patch.setattr(logging.getLogger(), "handlers", [])
        with pytest.raises(SystemExit) as stopped:
            main()
    return Ran(stopped.value.code or 0, *capsys.readouterr())
