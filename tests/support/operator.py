"""An in-process client of the API that holds the admin token."""

from dataclasses import replace

from fastapi.testclient import TestClient
from pydantic import SecretStr

from tests.support.processes import TOKEN
from turnpoint.api.app import create_app


def operator_client(world, token=TOKEN):
    """``token`` is the server's; None switches the operator routes off."""
    secret = None if token is None else SecretStr(token)
    settings = world.installation.settings.model_copy(update={"admin_token": secret})
    app = create_app(replace(world.installation, settings=settings))
    return TestClient(app, headers={"Authorization": f"Bearer {TOKEN}"})
