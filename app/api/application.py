"""Puts the routes, the middleware and the workers together."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route
from starlette.types import ASGIApp

from app import __version__
from app.api.middleware import Observe, ReportProblems
from app.api.pages.swagger import documentation_routes
from app.api.routes import OPERATIONS, PAGES
from app.api.routing import Operation
from app.api.service import Service
from app.api.specification import Document, build_specification
from app.files.inputs.catalogue import load_catalogue
from app.settings import Settings


class Application(FastAPI):
    def openapi(self) -> Document:
        """Built from the routes' declarations, which FastAPI's own generator knows nothing of."""
        return self.state.specification()

    def build_middleware_stack(self) -> ASGIApp:
        """Only our own middleware. FastAPI's five layers for errors and clean-up would be idle on every request."""
        stack: ASGIApp = self.router
        for middleware, arguments, options in reversed(self.user_middleware):
            stack = middleware(stack, *arguments, **options)
        return stack


def create_app(settings: Settings, operations: Sequence[Operation] = OPERATIONS) -> FastAPI:
    service = Service(settings, load_catalogue(settings.tables_dir))
    specification = cache(lambda: build_specification(operations, settings))

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        service.close()

    app = Application(
        title="Jiwa",
        version=__version__,
        openapi_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        middleware=[Middleware(Observe, settings.log_level), *_cors(settings), Middleware(ReportProblems)],
        # FastAPI's own telemetry would export exception messages, which may quote a request.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.service = service
    app.state.specification = specification
    app.router.routes += [Route(operation.path, operation, methods=[operation.method]) for operation in operations]
    app.router.routes += [*documentation_routes(specification), *PAGES]
    return app


def _cors(settings: Settings) -> list[Middleware]:
    if not settings.cors_origins:
        return []
    return [
        Middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization", "Content-Type", "X-API-Key", "X-Request-ID"],
            expose_headers=["Content-Disposition", "Retry-After", "X-Request-ID"],
        )
    ]
