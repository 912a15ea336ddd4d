"""The application: every module in routes/ that has a `router`, behind one middleware."""

import asyncio
import importlib
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.routing import BaseRoute

from service import __version__
from service.api import problems, routes
from service.api.access import Gate
from service.api.middleware import RequestMiddleware
from service.api.openapi.description import describe
from service.api.requests.bodies import LARGE_BODIES_AT_ONCE
from service.api.routing import GuardedRoute
from service.lab.opening import open_lab
from service.settings import Settings


def create_app(settings: Settings | None = None) -> FastAPI:
    """The database is opened, and migrated, when the application starts."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with open_lab(settings) as lab:
            app.state.lab = lab
            app.state.gate = Gate(lab)
            app.state.large_bodies = asyncio.Semaphore(LARGE_BODIES_AT_ONCE)
            yield

    app = FastAPIOffline(
        title="calchain",
        version=__version__,
        lifespan=lifespan,
        routes=_discover(),
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        exception_handlers={RequestValidationError: problems.invalid_parameters, HTTPException: problems.http_error},
    )
    app.add_middleware(RequestMiddleware)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]
    return app


def _discover() -> list[BaseRoute]:
    found: list[BaseRoute] = []
    for module in pkgutil.walk_packages(routes.__path__, f"{routes.__name__}."):
        if not module.ispkg:
            found += importlib.import_module(module.name).router.routes
    for route in found:
        if _path(route).startswith("/v1") and not isinstance(route, GuardedRoute):
            raise TypeError(f"{_path(route)} must come from a v1_router")
        if isinstance(route, APIRoute):
            route.operation_id = route.name
    # Routes are tried in turn. Probes and lookups go first, and /instruments/due before an instrument's id.
    return sorted(
        found, key=lambda route: (not _path(route).endswith(("/health", "/uncertainty")), "{" in _path(route))
    )


def _path(route: BaseRoute) -> str:
    return getattr(route, "path", "")
