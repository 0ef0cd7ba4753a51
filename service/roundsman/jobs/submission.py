"""A request in the form in which a job stores it. Making that form can take seconds, and needs no database.

A request whose checks ran out of time is stored as it was sent, inside `{"unchecked": ...}`. Its job checks
it, and then stores it like any other. A worker of an earlier release refuses that field.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import NamedTuple, Self

from roundsman.jobs.database.job_format import FORMAT, format_of
from roundsman.models.base import Input

_UNCHECKED = '{"unchecked":'


class Submission(NamedTuple):
    """What a job is asked to compute."""

    operation: str
    json: str
    """The request, with its seed fixed."""
    format: int
    digests: tuple[str, ...]
    """Each tells whether a repeated idempotency key brings the same request. The first is stored."""
    form: str | None = None
    """Of an upload, as JSON: its fields as they were sent, with each file's name in place of the file."""

    @classmethod
    def of(
        cls, operation: str, request: Input, body: bytes = b"", form: Mapping[str, str] | None = None
    ) -> Self:
        """Fix the seed of a checked request, which came as `body`."""
        digests = request_digest(operation, request), _body_digest(operation, body)
        request = seeded(request)
        stored_form = json.dumps(form) if form else None
        return cls(operation, request.model_dump_json(), format_of(operation, request), digests, stored_form)

    @classmethod
    def unchecked(cls, operation: str, document: object, body: bytes) -> Self:
        """Leave the checks of a decoded JSON body to its job."""
        text = json.dumps(document, separators=(",", ":"))
        return cls(operation, f"{_UNCHECKED}{text}}}", FORMAT, (_body_digest(operation, body),))

    @property
    def is_checked(self) -> bool:
        """Whether the request is known to be valid."""
        return not self.json.startswith(_UNCHECKED)


def unchecked_text(stored: str) -> str | None:
    """Return the JSON of a stored request that is still to be checked, or None if it has been."""
    return stored[len(_UNCHECKED) : -1] if stored.startswith(_UNCHECKED) else None


def seeded(request: Input) -> Input:
    """Fix the seed of a request that has one, so that every run gives the same result."""
    return request.seeded() if hasattr(request, "seeded") else request


def request_digest(operation: str, request: Input) -> str:
    """Sum up a checked request.

    Only what was sent counts, so that a release with a new default still knows the request. The order of a
    model's fields counts too, so released fields must keep theirs.
    """
    return hashlib.sha256((operation + request.model_dump_json(exclude_unset=True)).encode()).hexdigest()


def _body_digest(operation: str, body: bytes) -> str:
    return f"{operation} {hashlib.sha256(body).hexdigest()}"
