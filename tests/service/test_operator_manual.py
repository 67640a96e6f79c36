"""The reference and the compose file name what the code has."""

import json
import re
import subprocess
import sys

import yaml

from tests.support.processes import ROOT
from tests.support.receiver import Receiver
from turnpoint.health import metrics
from turnpoint.settings import Settings

SETTINGS = {f"TURNPOINT_{name.upper()}" for name in Settings.model_fields}
PROXIES = {"HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"}
NETWORK = PROXIES | {name.lower() for name in PROXIES} | {"SSL_CERT_FILE"}


def test_the_page_has_every_gauge_and_no_other():
    page = (ROOT / "docs" / "reference" / "service.md").read_text()
    assert set(re.findall(r"\bturnpoint_(\w+)", page)) == set(metrics._HELP)


def test_compose_passes_on_every_setting_and_has_no_default_secret():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    for name in ("api", "worker"):
        environment = services[name]["environment"]
        assert set(environment) == SETTINGS | NETWORK | {"PGPASSWORD"}
        assert {environment[variable] for variable in NETWORK} == {None}
        assert environment["TURNPOINT_ADMIN_TOKEN"] is None
        assert environment["PGPASSWORD"] == services["postgres"]["environment"]["POSTGRES_PASSWORD"]
        assert environment["PGPASSWORD"].startswith("${POSTGRES_PASSWORD:?")


def test_the_image_checks_its_health_past_any_proxy():
    (line,) = re.findall(r'CMD (\["python".*)', (ROOT / "Dockerfile").read_text())
    with Receiver() as service, Receiver() as proxy:
        port = re.search(r":(\d+)", service.url)[1]
        arguments = [word.replace("8000", port) for word in json.loads(line)[1:]]
        proxies = dict.fromkeys(("http_proxy", "HTTP_PROXY", "HTTPS_PROXY"), proxy.url)
        subprocess.run([sys.executable, *arguments], env=proxies, check=True)
    assert (len(service.requests), len(proxy.requests)) == (1, 0)
