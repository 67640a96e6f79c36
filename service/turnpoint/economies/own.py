"""An economy of the user's own: ``own``, or a TOML file that fixes some of its decisions."""

import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from regimefactor.cycle.chronology import Chronology
from turnpoint.economies.economy import Economy, Publisher
from turnpoint.errors import InputError
from turnpoint.files.monitors_file import parse_monitors_file
from turnpoint.sources.publishers.data_sets import DATA_SETS, DataSet

OWN = "own"
_TAKEN = {data_set.economy for data_set in DATA_SETS.values()}


class _Layout(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    sheet: str | None = None
    header_row: int | None = Field(default=None, ge=1)
    date: str | None = None
    names: str | list[str] | None = None
    value: str | None = None


class _Keys(BaseModel):
    """The other keys are a monitor's, and are checked when it is defined."""

    model_config = ConfigDict(extra="allow", defer_build=True)

    name: str | None = Field(default=None, pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")
    title: str | None = Field(default=None, min_length=1, max_length=60)
    lag: int = Field(default=1, ge=1, le=12)
    file: _Layout | None = None


def from_file(path: Path) -> Economy:
    path = path.expanduser().absolute()
    try:
        keys = _Keys.model_validate(parse_monitors_file(path.read_bytes()))
    except (OSError, InputError) as error:
        why = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"the economy's file {path} cannot be read: {why}") from None
    except ValidationError as error:
        raise InputError(f"{path}: {faults_in(error)}") from None
    if keys.name in _TAKEN:
        raise InputError(f"{path}: the economy {keys.name} is built in; choose another name")
    name = keys.name or name_from(path)
    layout = keys.file.model_dump(exclude_none=True) if keys.file else {}
    return _economy(name, keys.title or title_from(name), keys.lag, layout, path, keys.model_extra)


def faults_in(error: ValidationError) -> str:
    return "; ".join(f"{'.'.join(map(str, e['loc'][:3]))}: {e['msg']}" for e in error.errors())


def name_from(path: Path) -> str:
    """A name for an economy, from that of one of its files."""
    name = re.sub(r"[^a-z0-9]+", "-", path.stem.lower())[:36].strip("-") or OWN
    return f"own-{name}" if name in _TAKEN else name


def title_from(name: str) -> str:
    return "your economy" if name == OWN else re.sub("[-_]", " ", name).title()


def _economy(
    name: str,
    title: str,
    lag: int,
    layout: dict[str, Any],
    file: Path | None,
    choices: dict[str, Any] | None,
) -> Economy:
    data_set = DataSet("your own files", "", "data.csv", name, layout=layout, lag=lag)
    return Economy(
        name=name,
        title=title,
        publisher=Publisher(data_set, credit="", terms="", home_page="", default_source=None),
        committee=None,
        chronology=Chronology(()),
        series=None,
        describe=_no_description,
        first_month="1900-01",
        default_monitor="composite",
        has_thin_last_rows=True,
        file=file,
        choices=choices or {},
    )


def _no_description(_series: str) -> None:
    return None


ECONOMY = _economy(OWN, title_from(OWN), 1, {}, None, None)
