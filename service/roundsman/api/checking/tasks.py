"""What a checker does with a request's body, or with a stored result."""

import gc

from starlette.responses import Response

from roundsman.api.bodies.reading import BodyReader
from roundsman.api.replies import result_reply
from roundsman.jobs.submission import Submission
from roundsman.models.base import no_progress
from roundsman.operations import OPERATIONS


def answer_or_submit(reader: BodyReader, body: bytes, media_type: str, as_job: bool) -> Response | Submission:
    """Check a request. Return the reply, or what to store if it is for a job."""
    operation = OPERATIONS[reader.operation]
    gc.disable()  # A long list has no cycles, and looking for them would triple the time of checking it.
    try:
        request = reader.read(body)
        if operation.needs_job(request) or as_job:
            return Submission.of(operation.name, request, body, reader.form)
    finally:
        gc.enable()
    return result_reply(operation, operation.run(request, no_progress), media_type)


def submit_unchecked(reader: BodyReader, body: bytes) -> Submission:
    """Only decode a body, which takes time in proportion to its size, and leave the rest to its job."""
    if OPERATIONS[reader.operation].takes_upload:  # Checking a form's fields does not open its file.
        return Submission.of(reader.operation, reader.read(body), body, reader.form)
    return Submission.unchecked(reader.operation, reader.decode(body), body)


def reply_with_stored(operation: str, result: str, media_type: str) -> Response:
    """Turn the JSON that a job stored into another format."""
    return result_reply(OPERATIONS[operation], result, media_type)
