"""The dashboard as HTML, and the page that stands in for it when there is no answer."""

from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from turnpoint import __version__
from turnpoint.dashboard import wording
from turnpoint.dashboard.assets import asset_link
from turnpoint.dashboard.choices import RANGES, VIEWS, Choices
from turnpoint.dashboard.content import gather
from turnpoint.dashboard.values import value_rows
from turnpoint.installation import Installation
from turnpoint.monitors.definitions import RECOMMENDED
from turnpoint.monitors.side_inputs import KINDS, leading_in_words
from turnpoint.wording import sentence

_WARNINGS_GO_HERE = Markup("<!-- warnings -->")
_FILTERS = (
    *("percent", "level", "number", "signed", "delay"),
    *("month", "short_month", "day", "moment", "chance", "quoted", "listed"),
)


def dashboard(installation: Installation, choices: Choices) -> str:
    with installation.database.one_revision():
        content = gather(installation, choices)
    facts = vars(content) | {"value_rows": partial(value_rows, content, choices)}
    return _render("dashboard.html", installation, choices, content.now.monitor, **facts)


def no_answer(
    installation: Installation,
    choices: Choices,
    heading: str,
    reason: str,
    *,
    refreshes: bool,
    steps: tuple[int, int] | None,
) -> str:
    """Asks nothing of the database, which may be what failed."""
    facts = {"heading": heading, "reason": reason, "steps": steps, "refreshes": refreshes}
    shown = choices.monitor or installation.monitor(RECOMMENDED).name
    return _render("no_answer.html", installation, choices, shown, **facts)


def with_warnings(page: bytes, warnings: list[str]) -> bytes:
    """They concern one request, and so are put into the page that all requests share."""
    notices = Markup().join(Markup('<p class="notice warning">{}</p>').format(w) for w in warnings)
    return page.replace(_WARNINGS_GO_HERE.encode(), notices.encode(), 1)


def _render(
    name: str, installation: Installation, choices: Choices, shown: str, **facts: object
) -> str:
    recommended = installation.monitor(RECOMMENDED).name
    return (
        _templates()
        .get_template(name)
        .render(
            facts,
            choices=choices,
            monitors=list(dict.fromkeys([recommended, *installation.monitors])),
            shown=shown,
            recommended=recommended,
            economy=installation.economy,
            simulated=installation.simulated,
        )
    )


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("turnpoint.dashboard"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {name: getattr(wording, name) for name in _FILTERS}
    environment.filters |= {"sentence": sentence, "leading_in_words": leading_in_words}
    environment.globals |= {
        "asset": asset_link,
        "version": __version__,
        "BASES": wording.BASES,
        "KINDS": KINDS,
        "VIEWS": VIEWS,
        "RANGES": RANGES,
        "WARNINGS_GO_HERE": _WARNINGS_GO_HERE,
        "NOTHING": wording.NOTHING,
    }
    return environment
