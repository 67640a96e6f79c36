"""The manual builds, its examples run, and what it names exists."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from typing import get_args

import pytest

from benchmarks.speed.commands import free_port
from manual import reference
from tests.support.needs import unavailable
from tests.support.processes import DEADLINE, ROOT
from turnpoint.record.event import EventType
from turnpoint.record.health import ProblemCode, WarningCode
from turnpoint.settings import Settings

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# It needs a request as a receiver gets it. tests/alerts/ makes the same call on real ones.
NOT_RUN = {"docs/reference/webhooks.md"}


def blocks(page, *kinds):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
    return [text for kind, text in found if kind in kinds]


def test_the_reference_is_that_of_todays_code():
    for name, page in reference.pages().items():
        assert PAGES[f"docs/reference/{name}"] == page, "run make docs"


def test_the_site_builds_with_no_dead_link_and_nothing_from_another_host(tmp_path):
    line = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    built = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    page = (tmp_path / "monitors.html").read_text(encoding="utf-8")
    assert "<math" in page
    assert "arithmatex" not in page
    assert not re.search(r'<(script|link|img)[^>]*(src|href)="(https?:)?//', page)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python") and p not in NOT_RUN])
def test_the_python_examples_run(page, tmp_path, monkeypatch, capsys, request):
    from tests.support.world import vintage_text

    monkeypatch.chdir(tmp_path)
    Path("2026-03.csv").write_text(vintage_text("2026-03"))
    if '"vintages/' in PAGES[page]:
        Path("vintages").symlink_to(request.getfixturevalue("real_data") / "vintages")
    names = {}
    examples = re.findall(
        r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", PAGES[page], re.M | re.S
    )
    with warnings.catch_warnings(record=True) as raised:
        for block, shown in examples:
            exec(block, names)
            printed = capsys.readouterr().out
            assert printed == (shown or printed)
    assert [str(each.message) for each in raised] == []


def test_every_command_shown_has_only_real_options():
    commands, shown = dict(reference.commands()), []
    for page in PAGES:
        lines = re.findall(r"^(?:\$ )?(turnpoint .*)", "".join(blocks(page, "sh", "console")), re.M)
        shown += [*lines, *re.findall(r"`(turnpoint [a-z][^`]*)`", PAGES[page])]
    assert len(shown) > 50
    for line in (each for each in shown if "..." not in each):
        words = shlex.split(line, comments=True)
        (path,) = (p for p in commands if words[: len(p.split())] == p.split())
        real = {name for each in commands[path].params for name in each.opts + each.secondary_opts}
        assert {word for word in words if word.startswith("--")} <= real, line


def test_settings_events_problems_and_modules_are_named_as_in_the_code():
    settings = {f"TURNPOINT_{name.upper()}" for name in Settings.model_fields}
    assert set(re.findall(r"TURNPOINT_(?!TEST)[A-Z_]+", "".join(PAGES.values()))) == settings
    for event in get_args(EventType):
        assert f"`{event}`" in PAGES["docs/reference/webhooks.md"]
    codes = re.findall(r"^\| `(\w+)` \|", PAGES["docs/health.md"], re.MULTILINE)
    assert sorted(codes) == sorted(get_args(ProblemCode) + get_args(WarningCode))
    for name in re.findall(r"`([\w/]+(?:/|\.py))`", PAGES["docs/architecture.md"]):
        assert (ROOT / name).exists() or any((ROOT / "service").rglob(name.rstrip("/"))), name


@pytest.mark.parametrize(
    ("in_readme", "on_its_page"),
    [
        (
            r"calls (\d of \d) recessions with (\d+) false "
            r".*? published (\S+) months .*? is (0\S+)\.",
            r"\| `composite` \| (\d of \d) \| (\d+) \| (\S+) \| [^|]+\| (\S+) \|",
        ),
        (r"against (\S+) for the Sahm", r"\| Sahm rule (?:\|[^|]+){2}\| (\S+)"),
        (r"and (\S+) for NBER's", r"\| NBER (?:\|[^|]+){2}\| (\S+)"),
        (r"textbook model is (\S+),", r"\| two-step (?:\|[^|]+){4}\| (\S+)"),
        (r"that of a constant (\S+)\. ", r"\| constant (?:\|[^|]+){4}\| (\S+)"),
    ],
)
def test_the_readmes_figures_are_the_track_records(in_readme, on_its_page):
    readme, page = (" ".join(PAGES[name].split()) for name in ("README.md", "docs/track-record.md"))
    assert re.search(in_readme, readme).groups() == re.search(on_its_page, page).groups()


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_shown_with_their_output_give_that_output(page, real_data, tmp_path):
    if not (shutil.which("bash") and shutil.which("curl")):
        unavailable("bash and curl")
    for name, target in {"vintages": real_data / "vintages", "docs": ROOT / "docs"}.items():
        (tmp_path / name).symlink_to(target)
    (tmp_path / ".venv").symlink_to(sys.prefix)
    ports = {shown: str(free_port()) for shown in ("8000", "9000")}
    text = "".join(blocks(page, "console"))
    text = re.sub(r"\b[89]000\b", lambda found: ports[found[0]], text)
    steps = [step.partition("\n")[::2] for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    script = "".join(f"{command}\necho '<end>'\n" for command, _ in steps)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ran = subprocess.run(
        ["bash", "-ec", f"trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n{script}"],
        env=os.environ | {"PATH": path, "NO_PROXY": "*", "no_proxy": "*", "PYTHONUTF8": "1"},
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=DEADLINE,
    )
    assert ran.returncode == 0, ran.stderr
    for (command, shown), printed in zip(steps, ran.stdout.split("<end>\n")[:-1], strict=True):
        pattern = ".*".join(map(re.escape, shown.split("...")))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"{command}\n{printed}"
