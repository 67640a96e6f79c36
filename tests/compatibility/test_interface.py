"""A program written against a release keeps working: routes, fields, flags and signatures."""

import json
import re

import pytest

from tests.compatibility.changes import differences
from tests.compatibility.describe import interface

PROSE = ("description", "summary", "title", "examples", "tags")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def old(release, run_script):
    return run_script(release, "describe.py")


@pytest.fixture(scope="module")
def new():
    return json.loads(json.dumps(interface()))


def contract(node, document, key=None):
    """An OpenAPI node without prose or references, its lists keyed so that they may grow."""
    if isinstance(node, list):
        if key == "parameters":
            return {each["name"]: contract(each, document) for each in node}
        if key in ("enum", "required"):
            return dict.fromkeys(node, True)
        return [contract(each, document) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return contract(document["components"]["schemas"][node["$ref"].split("/")[-1]], document)
    prose = (*PROSE, "default") if key == "notice" else PROSE  # FRED's terms set its words
    kept = (name for name in node if key == "properties" or name not in prose)
    return {name: contract(node[name], document, name) for name in kept}


def demands(operation):
    """What a request must hold."""
    bodies = operation.get("requestBody", {}).get("content", {}).values()
    fields = {name for body in bodies for name in body["schema"].get("required", {})}
    return fields | {name for name, p in operation.get("parameters", {}).items() if p["required"]}


def test_routes_keep_their_parameters_defaults_and_fields(old, new):
    was, now = (contract(each["openapi"]["paths"], each["openapi"]) for each in (old, new))
    assert len(was) > 20
    assert list(differences(was, now)) == []
    for path, operations in was.items():
        for method, operation in operations.items():
            assert demands(now[path][method]) <= demands(operation), (method, path)


def test_commands_keep_their_flags_and_defaults(old, new):
    assert list(differences(old["commands"], new["commands"])) == []
    for command, flags in old["commands"].items():
        added = {flag for flag, each in new["commands"][command].items() if each["required"]}
        assert added <= flags.keys(), command


@pytest.mark.parametrize("part", ["settings", "default monitor", "gauges"])
def test_settings_and_gauges_stay(old, new, part):
    assert old[part]
    was, now = (re.sub(r"Turnpoint/[\d.]+", "Turnpoint", json.dumps(e[part])) for e in (old, new))
    assert list(differences(json.loads(was), json.loads(now))) == []  # the agent names its release


def breaks(was, now):
    """How a call that fitted the old signature could fail, or mean something else."""
    by_name = {name: (kind, default) for name, kind, default in now}
    for position, (name, kind, default) in enumerate(was):
        if name not in by_name:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now[position][:2] != [name, kind]:
            yield f"{name} has moved"
        elif default is not None and by_name[name][1] != default:
            yield f"the default of {name} has changed"
    for name, (kind, default) in by_name.items():
        if default is None and "VAR" not in kind and name not in [each[0] for each in was]:
            yield f"{name} is new and required"


def test_the_library_keeps_its_names_and_signatures(old, new):
    was, now = old["library"], new["library"]
    assert "regimefactor:UrgaWang.fit" in was
    # These were the filter's own compiled loops, which no page of the manual named.
    was = {name: was[name] for name in was if not name.startswith("regimefactor.markov.scaled:")}
    assert sorted(was.keys() - now.keys()) == []
    # A result that takes private parts is made by the library alone, so its fields are what count.
    called = [name for name in was if was[name] and not any(p[0][0] == "_" for p in was[name])]
    faults = {name: [*breaks(was[name], now[name] or [])] for name in called}
    assert {name: found for name, found in faults.items() if found} == {}


def test_the_comparisons_see_a_break():
    assert [*differences({"a": {"b": 1}}, {"a": {"c": 1}})] == ["/a/b is gone"]
    was = [["x", "POSITIONAL_OR_KEYWORD", None], ["y", "KEYWORD_ONLY", "1"]]
    now = [["z", "POSITIONAL_OR_KEYWORD", None], was[0], ["y", "KEYWORD_ONLY", "2"]]
    assert len([*breaks(was, now)]) == 3
