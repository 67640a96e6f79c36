"""The command line. Commands import what they need as they run, so that help is instant."""

import os
import sys
import warnings
from typing import Annotated

import typer

from turnpoint import __version__
from turnpoint.cli import backups, own_data, replay, research, service, serving, vintages, webhooks
from turnpoint.cli.output import note
from turnpoint.errors import TurnpointError
from turnpoint.runtime.shutdown import set_up_process

app = typer.Typer(
    help="A real-time monitor of business-cycle turning points. "
    "Settings are TURNPOINT_* environment variables.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for _commands in (serving.commands, service.commands, replay.commands, research.commands):
    app.add_typer(_commands)
app.add_typer(own_data.commands)
app.add_typer(backups.commands)
app.add_typer(vintages.commands, name="vintages")
app.add_typer(webhooks.commands, name="webhooks")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"turnpoint {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    if context.invoked_subcommand not in ("fit", "breaks"):
        # A monitor's matrices are too small for threads to pay, and one thread everywhere gives
        # the same digits in a worker process as here.
        for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
            os.environ.setdefault(name, "1")


def main() -> None:
    set_up_process()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        app(prog_name="turnpoint")
    except Exception as error:
        from sqlalchemy.exc import SQLAlchemyError

        from regimefactor.errors import EstimationError, PanelError
        from turnpoint.store.database import explain

        if isinstance(error, SQLAlchemyError):
            note(f"error: {explain(error)}")
        elif isinstance(error, TurnpointError | PanelError | EstimationError):
            cause, table, keys = str(error).partition("\n[file]\n")  # lines to copy into a file
            for line in (f"error: {cause}", *(table + keys).split("\n")[1:]):
                note(line)
        else:
            raise
        sys.exit(1)
