"""The routes of jobs: list, poll, request, result, events, cancel and delete."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import FastAPI, Path, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, field_validator

from roundsman.api import limits, openapi
from roundsman.api.checking import tasks
from roundsman.api.headers import choose_media_type
from roundsman.api.replies import EVENT_STREAM, JSON, media_types
from roundsman.api.routes.job_waiting import events_of_job, events_of_owner, last_event_time
from roundsman.api.runtime import Runtime
from roundsman.models.job import LABEL_RULE, Job, JobPage, JobStatus, JobSummary, is_label
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS

JobId = Annotated[str, Path(description="The job's id.")]


class _Query(BaseModel):
    """Query parameters. A mistyped filter is refused, so that it cannot pass for one that matched."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class EventQuery(_Query):
    """Where a stream of events begins."""

    finished_after: AwareDatetime | None = None
    """Begin with the jobs that ended after this time. `Last-Event-ID` overrides it."""


class JobQuery(_Query):
    """Which jobs to list."""

    status: list[JobStatus] = Field(default_factory=list)
    """List only jobs with this status. Repeat it for several."""
    label: str | None = None
    """List only jobs with exactly this label."""
    finished_after: AwareDatetime | None = None
    """List only jobs that ended after this time, in the order in which they ended. To read each job once,
    send the `finished_at` of the last one that you have read."""
    limit: int = Field(default=50, ge=1, le=limits.PAGE_SIZE)
    """Most jobs on the page."""
    offset: int = Field(default=0, ge=0, le=limits.PAGE_OFFSET)
    """Number of jobs to skip."""

    @field_validator("label")
    @classmethod
    def _can_be_a_label(cls, label: str | None) -> str | None:
        if label is not None and not is_label(label):
            raise ValueError(LABEL_RULE)
        return label


async def stored_result(runtime: Runtime, request: Request, job: JobSummary, media_type: str) -> Response:
    """Answer with a job's bare result."""
    result = await runtime.database.run(runtime.store.result_json, request.state.owner, job.id)
    if media_type == JSON:
        return Response(result, headers={"Vary": "Accept"}, media_type=JSON)
    return await runtime.checkers.run(
        request, len(result), tasks.reply_with_stored, job.operation, result, media_type
    )


def _refuse_repeats(request: Request) -> None:
    """Only `status` may be repeated. Of any other parameter, all values but the last would be ignored."""
    for name in request.query_params.keys() - {"status"}:
        if len(set(request.query_params.getlist(name))) > 1:
            detail = f"Query parameter `{name}` is given twice. Give it once."
            raise RoundsmanError.of("invalid-request", detail, f"/{name}")


def _stream_of(events: AsyncIterator[str]) -> Response:
    return StreamingResponse(events, headers={"X-Accel-Buffering": "no"}, media_type=EVENT_STREAM)


def add_job_routes(app: FastAPI, runtime: Runtime) -> None:
    """Add `/v1/events` and the routes under `/v1/jobs`. Each sees only the jobs of the caller's key."""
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
        """List your jobs without their results: newest first, or with `finished_after` as they ended."""
        _refuse_repeats(request)
        page = await database.run(
            store.list,
            request.state.owner,
            query.status,
            query.limit,
            query.offset,
            label=query.label,
            finished_after=query.finished_after,
        )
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
        offered = media_types(OPERATIONS[job.operation]) if job.operation in OPERATIONS else (JSON,)
        return await stored_result(runtime, request, job, choose_media_type(request.headers, offered))

    @app.get("/v1/jobs/{id}/request", **openapi.job_route("get_job_request", openapi.any_request(), 404))
    async def get_job_request(request: Request, id: JobId) -> Response:
        """Read what was asked, with the seed that was used, ready to post again."""
        asked = await database.run(store.request_json, request.state.owner, id)
        request.state.job_id = id
        return Response(asked, media_type=JSON)

    @app.get("/v1/jobs/{id}/events", **openapi.event_route("stream_job_events", 400, 404, can_be_over=True))
    async def stream_job_events(request: Request, id: JobId) -> Response:
        """Follow a job as server-sent events. The stream ends after the event with its final status."""
        job, seen = await find(request, id), last_event_time(request.headers)
        if job.is_finished and job.finished_at == seen:
            return Response(status_code=204)  # This alone tells an EventSource not to connect again.
        return _stream_of(events_of_job(runtime, job))

    @app.get("/v1/events", **openapi.event_route("stream_events", 400, 422))
    async def stream_events(request: Request, query: Annotated[EventQuery, Query()]) -> Response:
        """Follow all your jobs as server-sent events. With `Last-Event-ID`, no ending is lost or repeated."""
        _refuse_repeats(request)
        after = (
            last_event_time(request.headers)
            or query.finished_after
            or await database.run(store.latest_ending)
        )
        return _stream_of(events_of_owner(runtime, request.state.owner, after))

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
