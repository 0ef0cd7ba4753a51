"""Jobs, as callers see them."""

import re
from datetime import datetime
from typing import Any, Literal, TypeAlias

from roundsman.models.base import Output
from roundsman.models.problems import Problem

JobStatus: TypeAlias = Literal["queued", "running", "succeeded", "failed", "canceled"]

LABEL_LENGTH = 200
LABEL_RULE = f"A label is text of at most {LABEL_LENGTH} characters, without control characters."


def is_label(text: str) -> bool:
    """Tell whether a text may be a job's label."""
    return len(text) <= LABEL_LENGTH and not re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text)


class JobSummary(Output):
    """A job without its result."""

    id: str
    """The job's id."""
    operation: str
    """What it computes, such as `queue/evaluate`."""
    status: JobStatus
    """Where it stands."""
    progress: float
    """Measured share of the work that is done, from 0 to 1."""
    created_at: datetime
    """When it was accepted, in UTC."""
    started_at: datetime | None = None
    """When it last started to run, in UTC."""
    finished_at: datetime | None = None
    """When it succeeded, failed or was canceled, in UTC. No two of your jobs share this time."""
    error: Problem | None = None
    """Why it failed."""
    label: str | None = None
    """The `Job-Label` header with which it was submitted."""

    @property
    def is_finished(self) -> bool:
        """Whether its status is final."""
        return self.status not in ("queued", "running")


class Job(JobSummary):
    """A computation that runs in the background."""

    result: dict[str, Any] | None = None
    """Once it has succeeded: what its operation answers with status 200."""


class JobPage(Output):
    """One page of a list of jobs."""

    jobs: list[JobSummary]
    """The jobs, without results."""
    next_offset: int | None = None
    """Send this number as `offset` for the next page; null on the last."""
