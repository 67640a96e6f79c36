"""A call that was made before anyone subscribed, and so has no event yet."""

from dataclasses import replace

from turnpoint.alerts import management
from turnpoint.economies.own import from_file


def test_it_names_the_economy_and_is_queued_only_for_whoever_asked(world, tmp_path):
    world.poll("2020-04")
    assert world.events("recession.started") == []
    (tmp_path / "brazil.toml").write_text('title = "Brazil"')
    main = replace(world.installation.monitor(), economy=from_file(tmp_path / "brazil.toml"))
    installation = replace(world.installation, monitors={"main": main})
    added = [
        management.add(installation, management.NewWebhook(url="http://127.0.0.1/", catch_up=asks))
        for asks in (False, True)
    ]
    logs = [management.delivery_log(installation, each.id).items for each in added]
    assert [[each.type for each in log] for log in logs] == [[], ["recession.started"]]
    (event,) = world.events("recession.started")
    assert event.data["economy_title"] == "Brazil"
