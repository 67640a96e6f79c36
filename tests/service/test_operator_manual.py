"""The operations page and the compose file name what the code has."""

import re

import yaml

from tests.support.processes import ROOT
from turnpoint.answers import metrics
from turnpoint.settings import Settings

SETTINGS = {f"TURNPOINT_{name.upper()}" for name in Settings.model_fields}


def test_the_page_has_every_setting_and_gauge_and_no_other():
    page = (ROOT / "docs" / "operations.md").read_text()
    assert set(re.findall(r"^\| `(TURNPOINT_\w+)`", page, re.MULTILINE)) == SETTINGS
    assert set(re.findall(r"\bturnpoint_(\w+)", page)) == set(metrics._HELP)


def test_compose_passes_on_every_setting_and_has_no_default_secret():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    for name in ("api", "worker"):
        environment = services[name]["environment"]
        assert set(environment) == SETTINGS | {"PGPASSWORD"}
        assert environment["TURNPOINT_ADMIN_TOKEN"] is None
        assert environment["PGPASSWORD"] == services["postgres"]["environment"]["POSTGRES_PASSWORD"]
        assert environment["PGPASSWORD"].startswith("${POSTGRES_PASSWORD:?")
