"""One POST route for each operation: answer at once, or make a job."""

from functools import partial
from typing import cast

import structlog
from fastapi import FastAPI, Request, Response

from roundsman.api import limits, openapi
from roundsman.api.bodies import receiving
from roundsman.api.bodies.reading import BodyReader
from roundsman.api.checking import tasks
from roundsman.api.checking.pool import CheckerEnded
from roundsman.api.headers import Preferences, choose_media_type, idempotency_key_of, label_of, preferences_of
from roundsman.api.replies import JSON, media_types, problem_reply
from roundsman.api.routes.job_waiting import wait_for
from roundsman.api.routes.jobs import stored_result
from roundsman.api.runtime import Runtime
from roundsman.jobs.submission import Submission
from roundsman.models.job import Job, JobSummary
from roundsman.models.problems import RoundsmanError
from roundsman.operations import OPERATIONS, Operation

log = structlog.get_logger()


def add_operation_routes(app: FastAPI, runtime: Runtime) -> None:
    """Add `POST /v1/{name}` for every row of the table of operations."""
    for operation in OPERATIONS.values():
        model, _, _ = operation.name.partition("/")
        app.add_api_route(
            f"/v1/{operation.name}",
            _Endpoint(operation, runtime).post,
            methods=["POST"],
            operation_id=operation.name.replace("/", "_"),
            tags=[model],
            summary=operation.question,
            description=operation.request.__doc__,
            response_class=Response,
            openapi_extra=openapi.describe_operation(operation),
        )


class _Endpoint:
    def __init__(self, operation: Operation, runtime: Runtime) -> None:
        self._operation, self._runtime = operation, runtime
        self._media_types = media_types(operation)
        settings = runtime.settings
        self._limit_mb = settings.max_upload_mb if operation.takes_upload else settings.max_body_mb

    async def post(self, request: Request) -> Response:
        runtime, headers = self._runtime, request.headers
        if request.scope["query_string"]:
            detail = "This route takes no query parameters. Put every field in the body."
            raise RoundsmanError.of("malformed-request", detail)
        reader = BodyReader(self._operation, headers)
        media_type = choose_media_type(headers, self._media_types)
        preferences, key, label = preferences_of(headers), idempotency_key_of(headers), label_of(headers)
        async with receiving.received(request, self._limit_mb, runtime.large_body_slots) as body:
            answer = await self._answer_or_submit(
                request, reader, body, media_type, preferences.respond_async
            )
            if isinstance(answer, Response):
                return answer
            job = await self._store(request, reader, body, answer, key, label)
        del body, answer  # The wait may be long, and these may be large.
        request.state.job_id = job.id
        return await self._follow(request, job, preferences, media_type)

    async def _answer_or_submit(
        self,
        request: Request,
        reader: BodyReader,
        body: bytes,
        media_type: str,
        as_job: bool,
        patience: int = 1,
    ) -> Response | Submission:
        """Check the request, and answer it if that is quick. What outruns its time is left to a job."""
        run = partial(self._runtime.checkers.run, request, len(body))
        seconds = patience * limits.CHECK_CPU_SECONDS
        try:
            return await run(tasks.answer_or_submit, reader, body, media_type, as_job, cpu_seconds=seconds)
        except CheckerEnded:
            log.warning("work outran its time or memory, and becomes a job", operation=reader.operation)
        return await run(tasks.submit_unchecked, reader, body)

    async def _store(
        self,
        request: Request,
        reader: BodyReader,
        body: bytes,
        submission: Submission,
        key: str | None,
        label: str | None,
    ) -> JobSummary:
        """Make the job, or find the one that has the idempotency key."""

        async def store(submission: Submission) -> JobSummary:
            runtime, state = self._runtime, request.state
            return await runtime.database.run(
                runtime.store.submit, state.owner, submission, key, state.request_id, label=label
            )

        try:
            return await store(submission)
        except RoundsmanError as error:
            if submission.is_checked or error.problem.kind != "idempotency-mismatch":
                raise
        # The same request may have been checked just in time before, and then only a checked one can match.
        checked = await self._answer_or_submit(request, reader, body, JSON, as_job=True, patience=3)
        return await store(cast(Submission, checked))

    async def _follow(
        self, request: Request, job: JobSummary, preferences: Preferences, media_type: str
    ) -> Response:
        runtime, owner = self._runtime, request.state.owner
        location = f"{runtime.settings.root_path}/v1/jobs/{job.id}"
        if preferences.wait is not None:
            job = await wait_for(runtime, request, job, preferences.wait)
        answered_with_job = preferences.wait is None or not job.is_finished
        if answered_with_job:
            content = Job(**dict(job)).model_dump_json()
            if job.status == "succeeded":
                content = await runtime.database.run(runtime.store.job_json, owner, job.id)
            reply = Response(content, 202, {"Location": location, "Retry-After": "1"}, JSON)
        elif job.error is not None:
            reply = problem_reply(job.error, request.state.request_id, {"Location": location})
        else:
            reply = await stored_result(runtime, request, job, media_type)
            reply.headers["Content-Location"] = f"{location}/result"
        if applied := preferences.applied(answered_with_job=answered_with_job):
            reply.headers["Preference-Applied"] = applied
        return reply
