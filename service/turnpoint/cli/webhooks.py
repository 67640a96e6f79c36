"""Commands for webhook subscriptions."""

from typing import Annotated

import typer

from turnpoint.cli.existing import connect_existing
from turnpoint.cli.options import EconomyOption, FormatOption, connect
from turnpoint.cli.output import note, show, warn
from turnpoint.errors import InputError
from turnpoint.record import event

commands = typer.Typer(
    help="Manage subscriptions to alerts, by webhook or e-mail.", no_args_is_help=True
)

Id = Annotated[int, typer.Argument(min=1, max=2**31 - 1, help="As the listing shows it.")]


@commands.command()
def add(
    url: Annotated[str, typer.Argument(help="A web address to POST to, or mailto:ADDRESS.")],
    kind: Annotated[event.Format, typer.Option(help="The format of the messages.")] = "standard",
    events: Annotated[
        list[str] | None,
        typer.Option("--event", "--events", help="Repeat for more. By default the call events."),
    ] = None,
    monitors: Annotated[
        list[str] | None,
        typer.Option("--monitor", "--monitors", help="Repeat for more. By default, the default."),
    ] = None,
    catch_up: Annotated[
        bool, typer.Option("--catch-up", help="Also send the call that stands now, if any.")
    ] = False,
    economy: EconomyOption = None,
    form: FormatOption = "table",
) -> None:
    """Subscribe a URL or an e-mail address. Prints its id and, this once, its secret."""
    from pydantic import ValidationError

    from turnpoint.alerts import management
    from turnpoint.monitors.definitions import names_in

    lists = {"events": events, "monitors": monitors}
    chosen = {name: names_in(",".join(given)) for name, given in lists.items() if given}
    try:
        new = management.NewWebhook.model_validate(
            {"url": url, "kind": kind, "catch_up": catch_up, **chosen}
        )
    except ValidationError as error:
        raise InputError("; ".join(f"{e['loc'][0]}: {e['msg']}" for e in error.errors())) from None
    with connect(economy=economy) as installation:
        webhook = management.add(installation, new)
    show(webhook, form, omit=["secret"] if webhook.kind == "email" else [])
    if webhook.kind == "email":
        if not (installation.settings.smtp_url and installation.settings.mail_from):
            warn("no e-mail can go out without TURNPOINT_SMTP_URL and TURNPOINT_MAIL_FROM")
        note(f"Run `turnpoint webhooks test {webhook.id}`, and look for the message in the inbox.")
    if added := [each for each in webhook.events if each not in new.events]:
        note(f"It also gets {', '.join(added)}: Teams turns off a workflow after 90 idle days.")


@commands.command("list")
def listing(form: FormatOption = "table") -> None:
    """List the subscriptions, without their URLs or secrets."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        show(management.listing(installation), form)


@commands.command()
def remove(id: Id) -> None:
    """Remove a subscription, with its queue and its log."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        management.remove(installation, id)
    note(f"Removed subscription {id}.")


@commands.command("test")
def send_test(id: Id, form: FormatOption = "table") -> None:
    """Send a test now. If it arrives, the endpoint is enabled and gets any call that it missed."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        trial = management.send_test(installation, id)
    show(trial, form)
    if trial.calls_queued:
        note("What still stands of its missed calls is queued for the worker, or the next update.")
    raise typer.Exit(0 if trial.ok else 1)


@commands.command()
def rotate(id: Id, form: FormatOption = "table") -> None:
    """Make a new secret. For a day, messages carry the signatures of both."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        show(management.rotate(installation, id), form)


@commands.command()
def deliveries(id: Id, form: FormatOption = "table") -> None:
    """Show a subscription's delivery log."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        show(management.delivery_log(installation, id), form)


@commands.command()
def redeliver(id: Id, delivery_id: Id) -> None:
    """Queue a delivery again, under the same message id."""
    from turnpoint.alerts import management

    with connect_existing() as installation:
        management.redeliver(installation, id, delivery_id)
    note(f"Delivery {delivery_id} is queued for the worker, or the next `turnpoint update`.")
