"""Commands for the files that the record is made from."""

from typing import Annotated

import typer

from turnpoint.cli.existing import connect_existing
from turnpoint.cli.options import EconomyOption, FormatOption, connect, month_check
from turnpoint.cli.output import note, progress_bar, show

commands = typer.Typer(help="List or withdraw vintages.", no_args_is_help=True)


@commands.command("list")
def listing(economy: EconomyOption = None, form: FormatOption = "table") -> None:
    """List every file received, and which of them count."""
    from turnpoint.answers.provenance import vintage_list
    from turnpoint.cli.tables import vintages_table

    with connect_existing(economy=economy) as installation:
        files = vintage_list(installation)
    show(files, form, vintages_table(files))


@commands.command()
def withdraw(
    label: Annotated[
        str, typer.Argument(metavar="YYYY-MM", callback=month_check, help="The vintage's label.")
    ],
    every: Annotated[
        bool, typer.Option("--all", help="Also its earlier files, which would otherwise count.")
    ] = False,
    reason: Annotated[str | None, typer.Option(help="Why, for the record.")] = None,
    economy: EconomyOption = None,
    form: FormatOption = "table",
) -> None:
    """Stop a wrong vintage from counting, and correct the readings and calls made from it."""
    from turnpoint.cli.service import conclude, deliver
    from turnpoint.pipeline import requests
    from turnpoint.pipeline.events import Announcer
    from turnpoint.pipeline.poll import publish_stored

    with connect(economy=economy) as installation:
        announcer = Announcer.of(installation)
        gone, heir = requests.withdraw(installation.database, announcer, label, reason, every=every)
        note(f"Withdrew {', '.join(f'{file.name} (arrival {file.id})' for file in gone)}.")
        if heir:
            note(f"The earlier file {heir.name} (arrival {heir.id}) counts again.")
        with progress_bar() as progress:
            outcome = publish_stored(installation, progress)
        deliver(installation)
        conclude(installation, form, "Record", outcome)
