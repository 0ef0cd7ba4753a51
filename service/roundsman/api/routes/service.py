"""The routes that need no key: probes, metrics, and what each kind of problem means."""

from fastapi import FastAPI, Response
from fastapi.responses import PlainTextResponse

from roundsman.api import metrics, openapi
from roundsman.api.replies import JSON
from roundsman.api.runtime import Runtime
from roundsman.models.problems import PROBLEM_KINDS, RoundsmanError

_OK = b'{"status":"ok"}'


def add_service_routes(app: FastAPI, runtime: Runtime, registry: metrics.Metrics) -> None:
    """Add `/healthz`, `/readyz`, `/metrics` and `/problems/{kind}`."""

    @app.head("/healthz", include_in_schema=False)
    @app.get(
        "/healthz", **openapi.service_route("check_health", openapi.json_reply("Alive.", openapi.Health))
    )
    async def check_health() -> Response:
        """Tell that the process answers. It does so while it starts, and while the database is away."""
        return Response(_OK, media_type=JSON)

    @app.head("/readyz", include_in_schema=False)
    @app.get(
        "/readyz", **openapi.service_route("check_ready", openapi.json_reply("Ready.", openapi.Health), 503)
    )
    async def check_ready() -> Response:
        """Tell that the solvers are compiled, the database answers and has room, and any worker runs."""
        await runtime.check_ready()
        return Response(_OK, media_type=JSON)

    @app.get("/metrics", **openapi.service_route("get_metrics", openapi.text_reply("Prometheus text.")))
    async def get_metrics() -> Response:
        """Read the counts and durations of requests and jobs."""
        return Response(await runtime.database.run(registry.render), media_type=metrics.MEDIA_TYPE)

    @app.get("/problems/{kind}", include_in_schema=False)
    async def describe_problem(kind: str) -> Response:
        for known, (status, title) in PROBLEM_KINDS.items():
            if kind == known:
                return PlainTextResponse(
                    f"{title} (status {status}).\nThe reply's `detail` gives the cure.\n"
                )
        raise RoundsmanError.of("not-found", f"The kinds of problem are {', '.join(PROBLEM_KINDS)}.")
