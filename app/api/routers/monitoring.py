"""The routes that an operator's tools call."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from app import __version__
from app.api.metrics import exposition
from app.schemas.service import Health

router = APIRouter(tags=["Operations"])


@router.get("/health", summary="Check that the service is up")
async def health() -> Health:
    """For liveness and readiness probes. It needs no key, and never waits behind heavy work."""
    return {"status": "ok", "version": __version__}


@router.get("/metrics", summary="Read the Prometheus metrics", response_class=PlainTextResponse)
async def metrics() -> PlainTextResponse:
    """Counts and durations of requests and heavy jobs, summed over the server's processes."""
    return PlainTextResponse(exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)
