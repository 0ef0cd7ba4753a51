"""The routes of jobs: list, poll, result, events, cancel and delete."""

from typing import Annotated

from fastapi import FastAPI, Path, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from roundsman.api import limits, openapi
from roundsman.api.headers import choose_media_type
from roundsman.api.replies import EVENT_STREAM, JSON, media_types, result_reply
from roundsman.api.routes.job_waiting import events
from roundsman.api.runtime import Runtime
from roundsman.models.job import Job, JobPage, JobStatus, JobSummary
from roundsman.operations import OPERATIONS

JobId = Annotated[str, Path(description="The job's id.")]


class JobQuery(BaseModel):
    """Which jobs to list. A mistyped filter is refused, so that it cannot pass for one that matched."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    status: JobStatus | None = None
    """List only jobs with this status."""
    limit: int = Field(default=50, ge=1, le=limits.PAGE_SIZE)
    """Most jobs on the page."""
    offset: int = Field(default=0, ge=0, le=limits.PAGE_OFFSET)
    """Number of jobs to skip."""


async def stored_result(runtime: Runtime, owner: str, job: JobSummary, media_type: str) -> Response:
    """Answer with a job's bare result."""
    result = await runtime.database.run(runtime.store.result_json, owner, job.id)
    return await runtime.lane_for(len(result)).run(
        result_reply, OPERATIONS[job.operation], result, media_type
    )


def add_job_routes(app: FastAPI, runtime: Runtime) -> None:
    """Add the routes under `/v1/jobs`. Each sees only the jobs of the caller's key."""
    store, database = runtime.store, runtime.database

    async def find(request: Request, job_id: str) -> JobSummary:
        job = await database.run(store.summary, request.state.owner, job_id)
        request.state.job_id = job.id
        return job

    async def whole_job(request: Request, job_id: str) -> Response:
        job = await database.run(store.job_json, request.state.owner, job_id)
        request.state.job_id = job_id
        return Response(job, media_type=JSON)

    @app.get(
        "/v1/jobs", **openapi.job_route("list_jobs", openapi.json_reply("One page of jobs.", JobPage), 422)
    )
    async def list_jobs(request: Request, query: Annotated[JobQuery, Query()]) -> Response:
        """List your jobs, newest first and without their results."""
        page = await database.run(store.list, request.state.owner, query.status, query.limit, query.offset)
        return Response(page.model_dump_json(), media_type=JSON)

    @app.get("/v1/jobs/{id}", **openapi.job_route("get_job", openapi.json_reply("The job.", Job), 404))
    async def get_job(request: Request, id: JobId) -> Response:
        """Read a job's status and progress, and its result or error once it has one."""
        return await whole_job(request, id)

    @app.get(
        "/v1/jobs/{id}/result", **openapi.job_route("get_job_result", openapi.any_result(), 404, 406, 409)
    )
    async def get_job_result(request: Request, id: JobId) -> Response:
        """Read the bare result of a job that has succeeded, as JSON or with `Accept: text/csv` as a table."""
        job = await find(request, id)
        media_type = choose_media_type(request.headers, media_types(OPERATIONS[job.operation]))
        return await stored_result(runtime, request.state.owner, job, media_type)

    @app.get("/v1/jobs/{id}/events", **openapi.job_route("stream_job_events", openapi.event_stream(), 404))
    async def stream_job_events(request: Request, id: JobId) -> Response:
        """Follow a job as server-sent events. The stream ends after the event with its final status."""
        stream = events(runtime, request.state.owner, await find(request, id))
        return StreamingResponse(stream, headers={"X-Accel-Buffering": "no"}, media_type=EVENT_STREAM)

    @app.post(
        "/v1/jobs/{id}/cancel",
        **openapi.job_route("cancel_job", openapi.json_reply("The job, as it now stands.", Job), 403, 404),
    )
    async def cancel_job(request: Request, id: JobId) -> Response:
        """Stop a job that is queued or running. One that has ended stays as it is."""
        await database.run(store.cancel, request.state.owner, id)
        return await whole_job(request, id)

    @app.delete(
        "/v1/jobs/{id}",
        **openapi.job_route("delete_job", {"description": "The job is gone."}, 403, 404, status=204),
    )
    async def delete_job(request: Request, id: JobId) -> Response:
        """Remove a job and its result for good. One that has not ended is canceled first."""
        await database.run(store.delete, request.state.owner, id)
        request.state.job_id = id
        return Response(status_code=204)
