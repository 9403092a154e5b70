"""The routes that an operator's tools call."""

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from app import __version__
from app.api.metrics import exposition
from app.api.routing import Get
from app.pricing.context import Context
from app.schemas.service import Health


def health(context: Context) -> Health:
    return {"status": "ok", "version": __version__}


def metrics(context: Context) -> bytes:
    return exposition()


ROUTES = [
    Get(
        "/health",
        read=health,
        tag="Operations",
        summary="Check that the service is up",
        description="For liveness and readiness probes. It needs no key, and never waits behind heavy work.",
        needs_key=False,
    ),
    Get(
        "/metrics",
        read=metrics,
        media_type=CONTENT_TYPE_PLAIN_0_0_4,
        tag="Operations",
        summary="Read the Prometheus metrics",
        description="Counts and durations of requests and heavy jobs, summed over the server's processes.",
    ),
]
