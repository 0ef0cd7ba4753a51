"""Errors as RFC 9457 problems, and the one exception that carries them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Self, TypeAlias

from pydantic import Field

from roundsman.models.base import Omittable, Output
from roundsman.models.logs.questions import Question

ProblemKind: TypeAlias = Literal[
    "malformed-request",
    "unauthorized",
    "cross-site",
    "not-found",
    "method-not-allowed",
    "not-acceptable",
    "no-result",
    "too-large",
    "unsupported-media-type",
    "invalid-request",
    "no-solver",
    "unstable",
    "tolerance-missed",
    "idempotency-mismatch",
    "time-limit",
    "memory-limit",
    "too-many-jobs",
    "crashed",
    "internal",
    "unavailable",
]

PROBLEM_KINDS: dict[ProblemKind, tuple[int, str]] = {
    "malformed-request": (400, "The request cannot be read"),
    "unauthorized": (401, "A valid key is needed"),
    "cross-site": (403, "Requests from other sites are refused"),
    "not-found": (404, "Not found"),
    "method-not-allowed": (405, "Method not allowed"),
    "not-acceptable": (406, "The result is not offered in that format"),
    "no-result": (409, "The job has no result"),
    "too-large": (413, "The request is too large"),
    "unsupported-media-type": (415, "Unsupported content type"),
    "invalid-request": (422, "The request is not valid"),
    "no-solver": (422, "No analytic solver applies"),
    "unstable": (422, "The crew cannot keep up"),
    "tolerance-missed": (422, "The solver missed its tolerance"),
    "idempotency-mismatch": (422, "The idempotency key belongs to another request"),
    "time-limit": (422, "The job passed its time limit"),
    "memory-limit": (422, "The job passed its memory limit"),
    "too-many-jobs": (429, "Too many jobs are queued"),
    "crashed": (500, "The job's process crashed"),
    "internal": (500, "Internal error"),
    "unavailable": (503, "The service is unavailable"),
}
"""The status and title of every kind of problem."""


class Fault(Output):
    """One thing that is wrong with a request."""

    pointer: str
    """JSON pointer into the request as it was sent; empty for the request as a whole."""
    detail: str
    """What is wrong there, and what would be right."""
    code: Omittable[str] = None
    """Stable name of the kind of fault, such as `missing` or `int_type`."""


class Problem(Output):
    """An error, as RFC 9457 describes it."""

    type: str
    """Stable name of the kind of problem, such as `/problems/unstable`."""
    title: str
    """Short description of the kind of problem."""
    status: int
    """HTTP status code."""
    detail: str
    """What went wrong in this case."""
    errors: list[Fault] = Field(default_factory=list)
    """The fields at fault."""
    minimum_repairmen: Omittable[int] = None
    """For `unstable` with a constant crew: the fewest repairmen that keep up."""
    accuracy_reached: Omittable[float] = None
    """For `tolerance-missed`: the smallest error estimate reached, in the unit of `tolerance`."""
    questions: Omittable[list[Question]] = None
    """For a log that was refused: what the form must say, and the other open questions, the weightiest
    first."""
    request_id: Omittable[str] = None
    """The id under which the server logged the request."""

    @property
    def kind(self) -> str:
        """The last part of `type`."""
        return self.type.rpartition("/")[2]


class RoundsmanError(Exception):
    """A request was refused or a job failed; `problem` says why and where."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return self.problem.detail

    @property
    def pointers(self) -> list[str]:
        """JSON pointers to the fields at fault."""
        return [fault.pointer for fault in self.problem.errors]

    @classmethod
    def of(
        cls,
        kind: ProblemKind,
        detail: str,
        pointer: str | None = None,
        *,
        errors: Sequence[Fault] = (),
        minimum_repairmen: int | None = None,
        accuracy_reached: float | None = None,
        questions: Sequence[Question] = (),
    ) -> Self:
        """Make an error that blames the field at `pointer`, or several fields in `errors`."""
        status, title = PROBLEM_KINDS[kind]
        return cls(
            Problem(
                type=f"/problems/{kind}",
                title=title,
                status=status,
                detail=detail,
                errors=list(errors) if pointer is None else [Fault(pointer=pointer, detail=detail)],
                minimum_repairmen=minimum_repairmen,
                accuracy_reached=accuracy_reached,
                questions=list(questions) or None,
            )
        )


class Obstacle(NamedTuple):
    """The field that rules a solver out, and what the solver needs there."""

    pointer: str
    need: str
    """Completes the sentence "The solver needs ...", as in "an exponential repair time"."""
