"""Assemble the application from its routes."""

from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.routing import Match

from roundsman import web
from roundsman.api import openapi
from roundsman.api.access import Access
from roundsman.api.metrics import Metrics
from roundsman.api.middleware import Middleware
from roundsman.api.replies import problem_reply
from roundsman.api.routes.jobs import add_job_routes
from roundsman.api.routes.operations import add_operation_routes
from roundsman.api.routes.service import add_service_routes
from roundsman.api.runtime import Runtime
from roundsman.models.problems import Fault, RoundsmanError
from roundsman.models.validation import pointer_to

_SWAGGER = {
    "validatorUrl": None,
    "displayRequestDuration": True,
    "defaultModelsExpandDepth": 0,
    "tryItOutEnabled": True,
}


def create_app(runtime: Runtime) -> FastAPI:
    """Make the application. Starting and stopping the runtime is left to the caller."""
    settings = runtime.settings
    app = FastAPIOffline(
        title="Roundsman",
        version=version("roundsman"),
        description=openapi.DESCRIPTION,
        openapi_tags=[{"name": name, "description": text} for name, text in openapi.TAGS.items()],
        redoc_url=None,
        swagger_ui_parameters=_SWAGGER,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        redirect_slashes=False,
        exception_handlers={HTTPException: _routing_problem, RequestValidationError: _parameter_problem},
    )
    metrics = Metrics(runtime.store)
    add_service_routes(app, runtime, metrics)
    add_operation_routes(app, runtime)
    add_job_routes(app, runtime)
    web.mount(app)
    app.add_middleware(Middleware, Access(settings.key_names), metrics, settings.root_path)
    document = openapi.complete(app.openapi())
    app.openapi = lambda: document  # type: ignore[method-assign]
    return app


async def _routing_problem(request: Request, error: HTTPException) -> Response:
    """Answer for an unknown path or method."""
    path = request.scope["path"]
    if error.status_code != 405:
        docs = f"{request.scope['root_path']}/docs"
        raise RoundsmanError.of("not-found", f"There is nothing at {path}. The routes are listed at {docs}.")
    routes = (route for route in request.app.routes if route.matches(request.scope)[0] != Match.NONE)
    methods = {method for route in routes for method in getattr(route, "methods", ())} or {"GET", "HEAD"}
    allowed = ", ".join(sorted(methods))
    problem = RoundsmanError.of(
        "method-not-allowed", f"{path} takes {allowed}, not {request.method}."
    ).problem
    return problem_reply(problem, request.state.request_id, {"Allow": allowed})


async def _parameter_problem(request: Request, error: RequestValidationError) -> Response:
    """Answer for a bad query parameter, which the pointer names."""
    faults = [
        Fault(pointer=pointer_to(fault["loc"][1:2]), detail=_wording(fault["type"], fault["msg"]))
        for fault in error.errors()
    ]
    detail = f"Query parameter `{faults[0].pointer[1:]}`: {faults[0].detail}"
    raise RoundsmanError.of("invalid-request", detail, errors=faults)


def _wording(kind: str, message: str) -> str:
    if kind.startswith(("datetime", "timezone")):
        return "Give a time with its zone, as in 2026-03-02T08:15:40.196Z. In a URL, write + as %2B."
    return f"{message.removeprefix('Value error, ').rstrip('.')}."
