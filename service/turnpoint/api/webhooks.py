"""Operator routes for subscriptions."""

from fastapi import APIRouter, Response

from turnpoint.alerts import management
from turnpoint.api.access import operator_router
from turnpoint.api.parameters import Id
from turnpoint.installation import Installation


def routes(installation: Installation) -> APIRouter:
    router = operator_router(installation.settings.admin_token, "Webhooks")

    @router.post("/webhooks", status_code=201)
    def add_webhook(new: management.NewWebhook, response: Response) -> management.WebhookWithSecret:
        """Subscribe a URL to events from now on. The secret is shown this once."""
        webhook = management.add(installation, new)
        response.headers.update({"Location": f"/v1/webhooks/{webhook.id}", **_PRIVATE})
        return webhook

    @router.get("/webhooks")
    def list_webhooks() -> management.Webhooks:
        """The subscriptions, without their URLs or secrets."""
        return management.listing(installation)

    @router.get("/webhooks/{id}")
    def get_webhook(id: Id) -> management.Webhook:
        """One subscription."""
        return management.show(installation, id)

    @router.delete("/webhooks/{id}", status_code=204)
    def remove_webhook(id: Id) -> None:
        """Remove a subscription, with its queue and its log."""
        management.remove(installation, id)

    @router.post("/webhooks/{id}/test")
    def test_webhook(id: Id) -> management.Trial:
        """Send a test now. If it arrives, a disabled endpoint is enabled again."""
        return management.send_test(installation, id)

    @router.post("/webhooks/{id}/rotate")
    def rotate_secret(id: Id, response: Response) -> management.WebhookWithSecret:
        """Make a new secret. For a day, messages carry the signatures of both."""
        response.headers.update(_PRIVATE)
        return management.rotate(installation, id)

    @router.get("/webhooks/{id}/deliveries")
    def list_deliveries(id: Id) -> management.Deliveries:
        """The delivery log, with every attempt."""
        return management.delivery_log(installation, id)

    @router.post("/webhooks/{id}/deliveries/{delivery_id}/redeliver", status_code=202)
    def redeliver(id: Id, delivery_id: Id) -> management.Delivery:
        """Queue a delivery again, under the same message id."""
        return management.redeliver(installation, id, delivery_id)

    return router


_PRIVATE = {"Cache-Control": "no-store"}
