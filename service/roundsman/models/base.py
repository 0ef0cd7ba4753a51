"""Base classes and number types shared by all requests and results."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from roundsman.models import limits

ROUNDING_ALLOWANCE = 0.002
"""How far from 1 the probabilities of a rounded table may sum."""

Progress: TypeAlias = Callable[[float], None]
"""Receives the share of the work that is done, from 0 to 1."""


def no_progress(share: float) -> None:
    """Ignore a progress report."""


def progress_between(progress: Progress, start: float, end: float) -> Progress:
    """Map the progress of one step onto the stretch from `start` to `end` of the whole work."""
    return lambda share: progress(start + (end - start) * share)


class Input(BaseModel):
    """Part of a request: unknown fields, NaN and values of the wrong type are refused."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
    )


class Caching(Input):
    """A request that keeps what it has worked out from its fields, in cached properties."""

    def __copy__(self) -> Self:
        """Leave those properties behind, since `model_copy` goes on to change the fields."""
        copied = super().__copy__()
        for name in copied.__dict__.keys() - type(self).model_fields.keys():
            del copied.__dict__[name]
        return copied

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return Input.__deepcopy__(self.__copy__(), memo)


class Output(BaseModel):
    """Part of a result: it cannot hold NaN or infinity, and it ignores fields of later releases."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class FieldError(ValueError):
    """Raised by a validator to blame the field at `path`, below the object that it checks."""

    def __init__(self, detail: str, *path: str | int) -> None:
        super().__init__(detail)
        self.path = path


def check_sum_is_one(shares: Sequence[float], noun: str, *path: str | int) -> None:
    """Refuse shares that miss 1 by more than rounding explains."""
    total = math.fsum(shares)
    if abs(total - 1) > ROUNDING_ALLOWANCE + 1e-12:
        raise FieldError(f"The {noun} sum to {total:.6g}. Make them sum to 1.", *path)


def quoted(names: Iterable[object]) -> str:
    """List names for a message, as in: "jam", "drive fault" and so on."""
    return ", ".join(f'"{name}"' for name in names)


def check_names_differ(names: Sequence[str], plural: str, field: str) -> None:
    """Refuse the second of two items of the list `field` that have one name."""
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            raise FieldError(f"Two {plural} have this name. Rename one.", field, index, "name")
        seen.add(name)


def _whole_float_as_int(value: object) -> object:
    """JSON does not tell 3 from 3.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


WHOLE = BeforeValidator(_whole_float_as_int)

_T = TypeVar("_T")
Omittable: TypeAlias = Annotated[_T | None, Field(exclude_if=lambda value: value is None)]
"""An optional request field, left out of the JSON when it is not set."""


def added(default: Any) -> Any:
    """Give the default of a request field that the first release did not have.

    While the field has that value it is left out of the JSON, so that a released client or worker can still
    read any request that does not use it. An `Omittable` field needs no such mark.
    """
    return Field(default=default, exclude_if=lambda value: value == default)


Floats: TypeAlias = NDArray[np.float64]
TimeUnit: TypeAlias = Literal["second", "minute", "hour", "day"]
SECONDS_IN: dict[TimeUnit, int] = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
Positive: TypeAlias = Annotated[float, Field(ge=limits.SMALLEST, le=limits.LARGEST)]
NonNegative: TypeAlias = Annotated[float, Field(ge=0, le=limits.LARGEST)]
Probability: TypeAlias = Annotated[float, Field(ge=0, le=1)]
Name: TypeAlias = Annotated[str, Field(max_length=limits.NAME_LENGTH)]
Priority: TypeAlias = Annotated[int, Field(ge=1, le=limits.PRIORITY), WHOLE]
CrewSize: TypeAlias = Annotated[int, Field(ge=1, le=limits.REPAIRMEN), WHOLE]
IndexOrName: TypeAlias = Annotated[
    Annotated[Annotated[int, Field(ge=0, le=limits.GROUPS), WHOLE], Tag("index")]
    | Annotated[Name, Tag("name")],
    Discriminator(
        lambda value: {int: "index", float: "index", str: "name"}.get(type(value)),
        custom_error_type="index_or_name",
        custom_error_message="Give its name, or its index, counted from 0",
    ),
]
