"""Every setting, read from TURNPOINT_* environment variables."""

import re
from pathlib import Path
from typing import Any, Literal

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_core import PydanticCustomError
from pydantic_settings import BaseSettings, SettingsConfigDict

from turnpoint import __version__
from turnpoint.errors import InputError
from turnpoint.sources.base import FRED_MD_PAGE
from turnpoint.sources.fred_api.definitions import API_URL

_ORIGIN = re.compile(r"[a-z][a-z0-9+.-]*://([a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")
_ROOT_PATH = re.compile(r"(/(?!\.\.?(/|$))[A-Za-z0-9._~-]+)*")


def _default_database() -> str:
    return f"sqlite:///{user_data_path('turnpoint') / 'turnpoint.db'}"


class Settings(BaseSettings):
    """`make docs` writes docs/reference/settings.md from the fields' docstrings."""

    model_config = SettingsConfigDict(env_prefix="TURNPOINT_", env_ignore_empty=True, frozen=True)

    database_url: str = Field(default_factory=_default_database, repr=False)
    """The database, as `sqlite:////absolute/path.db` or `postgresql://user@host/name`. By default
    it is `turnpoint.db` in your data folder, which on Linux is `~/.local/share/turnpoint`."""
    source: str = Field(default=FRED_MD_PAGE, repr=False)
    """Where to look for vintages: a URL, folder, zip or file. By default it is the page of the
    economy's publisher."""
    economy: str | None = None
    """`us`, `canada`, `euro-area`, `own` for any other, or a file from `turnpoint init`. By default
    it is the database's, or else `us`."""
    poll_cron: str = "0 17 * * *"
    """When the worker polls, as a cron schedule in UTC."""
    backfill: bool = True
    """Whether the worker takes in the older vintages after its first answer."""
    jobs: int | None = Field(default=None, ge=1)
    """How many processes a backfill uses, at about 200 MB each. By default there is one for each
    core, up to four."""

    monitors: str | None = None
    """The monitors to run, with commas between them. The first is the default. Unless you set it,
    all of them run."""
    monitors_file: Path | None = None
    """A TOML file of your own monitors."""
    chronology_file: Path | None = None
    """A file of recession dates, to use in place of the built-in ones."""
    recession_threshold: float = Field(default=0.8, gt=0, lt=1)
    """A reading above it calls a recession."""
    expansion_threshold: float = Field(default=0.2, gt=0, lt=1)
    """In a recession, a reading below it calls an expansion."""

    fred_api_key: SecretStr | None = None
    """Your key to FRED's API, which turns early readings on."""
    fred_api_url: str = Field(default=API_URL, repr=False)
    """The address of FRED's API, up to the part before `/series`."""
    user_agent: str = Field(default=f"Turnpoint/{__version__}", pattern=r"^[!-~][ -~]*$")
    """How Turnpoint names itself to the sites that it downloads from. Add a contact address, as in
    `Turnpoint (you@example.org)`: Zenodo asks for one."""
    heartbeat_url: SecretStr | None = None
    """An address that a healthy worker pings."""

    cors_origins: str | None = None
    """The sites whose pages may read the public routes, with commas between them, or `*`."""
    root_path: str = ""
    """The path under which a proxy serves Turnpoint, such as `/turnpoint`."""
    admin_token: SecretStr | None = None
    """The bearer token of the operator routes. Without one they are off."""
    webhook_allow_private: bool = False
    """Whether webhooks may go to private addresses, and to this machine."""
    webhook_timeout: float = Field(default=15.0, gt=0, le=60)
    """The seconds allowed for one attempt at a delivery, at most 60."""
    smtp_url: SecretStr | None = None
    """The server that sends e-mail alerts: `smtp://user:password@host` for STARTTLS on port 587,
    or `smtps://user:password@host` for TLS on port 465. Add `:port` for another port."""
    mail_from: str | None = None
    """The sender of e-mail alerts, as `alerts@example.org` or `Turnpoint <alerts@example.org>`."""

    log_format: Literal["auto", "json", "text"] = "auto"
    """`json` or `text`. With `auto`, a service that is not on a terminal writes JSON."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """`debug`, `info`, `warning` or `error`. Unless you set it, commands that are not services
    log only warnings and errors."""

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_write_them(cls, text: str | None) -> str | None:
        origins = [part.strip().lower().removesuffix("/") for part in (text or "").split(",")]
        origins = [re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", o) for o in origins if o]
        for origin in origins:
            if origins != ["*"] and not _ORIGIN.fullmatch(origin):
                raise PydanticCustomError(
                    "origin",
                    "{origin} is not an origin: write a scheme and a host with no path, as in "
                    "https://example.org, with commas between several, or * alone for all",
                    {"origin": repr(origin)},
                )
        return ",".join(origins) or None

    @field_validator("root_path")
    @classmethod
    def _without_a_last_slash(cls, text: str) -> str:
        if not _ROOT_PATH.fullmatch(path := text.strip().removesuffix("/")):
            raise PydanticCustomError(
                "root_path",
                "{path} is not a path prefix: write one such as /turnpoint, which starts with a "
                "slash and has only letters, digits and . _ ~ - between its slashes",
                {"path": repr(text)},
            )
        return path


def load_settings(**overrides: Any) -> Settings:
    """The environment's settings, with those overrides that are not None."""
    try:
        return Settings(**{name: value for name, value in overrides.items() if value is not None})
    except ValidationError as error:
        faults = (f"TURNPOINT_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(faults)) from None
