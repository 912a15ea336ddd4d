"""Routes for whatever watches over the service."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from service import __version__
from service.api import metrics
from service.api.pools import reading
from service.api.routing import GuardedRoute, allow
from service.lab.administration import backups
from service.schemas.administration.health import Health

router = APIRouter(tags=["Operations"])


@router.get("/health")
async def get_health() -> Health:
    """The service has started and is answering. This needs no key, and does not touch the database."""
    return Health(status="ok", version=__version__)


@router.get("/ready")
async def get_readiness(request: Request) -> Health:
    """The database answers, and has the format of this version. This needs no key."""
    await reading(backups.require_ready, request.app.state.lab)
    return Health(status="ok", version=__version__)


async def get_metrics() -> Response:
    """Counts and durations of requests, by route and status, for Prometheus."""
    return Response(await reading(metrics.exposition), media_type=metrics.MEDIA_TYPE)


router.add_api_route(
    "/metrics", get_metrics, response_class=PlainTextResponse, route_class_override=GuardedRoute, **allow("reader")
)
