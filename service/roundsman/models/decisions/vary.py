"""`vary`: the values that may stand at places in a request, for a plan to choose or a comparison to try."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, NamedTuple, Self, TypeAlias, cast

from pydantic import (
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from roundsman.models import limits as plant_limits
from roundsman.models.base import FieldError, Input, Positive
from roundsman.models.decisions import limits
from roundsman.models.decisions.pointers import Draft, Path, Pointer, steps_of
from roundsman.models.problems import RoundsmanError
from roundsman.models.readers import objects_as
from roundsman.models.validation import pointer_to, validate

MOST_VALUES = 10_000
"""Values for one pointer."""

_Number: TypeAlias = Annotated[float, Field(ge=-plant_limits.LARGEST, le=plant_limits.LARGEST)]


class ValueRange(Input):
    """Evenly spaced numbers."""

    from_: _Number = Field(alias="from")
    """The first number."""
    to: _Number
    """The last number, if the steps reach it exactly. No number is above it."""
    step: Positive = 1.0
    """The distance between two numbers."""

    @model_validator(mode="after")
    def _is_of_a_size(self) -> Self:
        if self.to < self.from_:
            raise FieldError(f"Make it at least `from` ({self.from_:g}).", "to")
        if (self.to - self.from_) / self.step >= MOST_VALUES:
            raise FieldError(
                f"A range may hold {MOST_VALUES:,} values, the limit. Take larger steps.", "step"
            )
        return self

    def values(self) -> list[int | float]:
        """List the numbers. They are counted in decimals, so three steps of 0.1 give exactly 0.3."""
        first, last, step = (Decimal(repr(number)) for number in (self.from_, self.to, self.step))
        numbers = (first + index * step for index in range(int((last - first) / step) + 1))
        return [int(number) if number == int(number) else float(number) for number in numbers]


Values: TypeAlias = Annotated[
    Annotated[list[Any], Field(min_length=1, max_length=MOST_VALUES), Tag("list")]
    | Annotated[ValueRange, Tag("range")],
    Discriminator(
        lambda value: {list: "list", dict: "range", ValueRange: "range"}.get(type(value)),
        custom_error_type="values",
        custom_error_message='Give a list of values, or a range such as {"from": 0, "to": 6}',
    ),
    objects_as(ValueRange),
]
Vary: TypeAlias = Annotated[dict[Pointer, Values], Field(max_length=limits.CHANGES)]
"""The type of the field `vary`."""


class Varied(NamedTuple):
    """One choice that `vary` opens."""

    key: str
    """The pointer as the caller wrote it."""
    paths: tuple[Path, ...]
    """Where the value goes. There are several places only where items share the name in the pointer."""
    values: Sequence[Any]
    """The values, in the caller's order. None removes the field."""
    is_range: bool

    @property
    def pointers(self) -> tuple[str, ...]:
        """The places as JSON pointers with indices, as results give them."""
        return tuple(pointer_to(path) for path in self.paths)

    @property
    def is_numeric(self) -> bool:
        """Whether all values are numbers, and so have an order."""
        return all(type(value) in (int, float) for value in self.values)

    def path_to_value(self, index: int) -> Path:
        """Say where in the request one of the values was given, for a `FieldError`."""
        return ("vary", self.key) if self.is_range else ("vary", self.key, index)


def varied(request: Input, vary: Mapping[str, Values], fixed: Iterable[str] = ()) -> list[Varied]:
    """List the choices that `vary` opens in a request, one for each match of a `*`.

    Raise a `FieldError` into `vary` for a pointer that matches nothing, that starts at one of the `fixed`
    fields or that overlaps another, and for a value that its field could never take.
    """
    draft, choices = Draft(request), []
    for key, given in vary.items():
        try:
            if (first := steps_of(key)[0]) in fixed:
                raise FieldError(f"`{first}` cannot be varied. Give it once, in the request.")
            matches = draft.find(key, may_be_absent=True)
        except FieldError as error:
            raise FieldError(str(error), "vary", key) from None
        sharing: dict[tuple[int, ...], list[Path]] = {}
        for match in matches:
            sharing.setdefault(match.starred, []).append(match.path)
        values = given.values() if isinstance(given, ValueRange) else given
        opened = [Varied(key, tuple(paths), values, values is not given) for paths in sharing.values()]
        _check_values(request, draft, opened[0])
        choices += opened
        if len(choices) > limits.CHANGES:
            raise FieldError(f"`vary` may match {limits.CHANGES:,} places, the limit.", "vary", key)
    _refuse_overlaps(choices)
    return choices


def first_values(document: Any, vary: Any) -> dict[Path, Any]:
    """Give the first value of each varied field that a request, not yet validated, leaves out.

    A varied field need not be given even if it is required, so a request is completed with these before it
    is validated. Whatever is malformed is passed over here, and left for that validation to report.
    """
    if not isinstance(document, dict) or not isinstance(vary, dict) or len(vary) > limits.CHANGES:
        return {}
    draft, absent, places = Draft(document), {}, 0
    for key, given in vary.items():
        try:
            matches = draft.find(str(key), may_be_absent=True)
        except FieldError:
            continue
        first = _first(given)
        for path, _ in matches:
            if draft.get(path) is None and isinstance(path[-1], str) and first is not None:
                absent[path] = first
        if (places := places + len(matches)) > limits.CHANGES:
            break
    return absent


def _first(given: Any) -> Any:
    if isinstance(given, list):
        return next((value for value in given if value is not None), None)
    if isinstance(given, ValueRange):
        return given.from_
    return given.get("from") if isinstance(given, dict) else None


def _refuse_overlaps(choices: Sequence[Varied]) -> None:
    """Refuse two choices of which one would overwrite the other."""
    key_at: dict[Path, str] = {}
    for path, key in sorted(
        ((path, one.key) for one in choices for path in one.paths), key=lambda p: len(p[0])
    ):
        for length in range(1, len(path) + 1):
            if path[:length] in key_at:
                detail = f"`{key_at[path[:length]]}` already varies {pointer_to(path)}. Keep one of the two."
                raise FieldError(detail, "vary", key)
        key_at[path] = key


def _check_values(request: Input, draft: Draft, choice: Varied) -> None:
    """Check each value against the type and bounds of the field that holds it, whatever the other fields."""
    path = choice.paths[0]
    depth = max(at for at in range(len(path)) if at == 0 or isinstance(draft.get(path[:at]), Input))
    holder, name = draft.get(path[:depth]) if depth else request, str(path[depth])
    if (adapter := _field_adapters(cast(type, type(holder))).get(name)) is None:
        try:
            validate(type(holder), {**Draft(holder).document(), name: 0})
        except RoundsmanError as error:
            raise FieldError(error.problem.errors[0].detail, "vary", choice.key) from None
        return
    last = len(choice.values) - 1
    for index in sorted({0, min(1, last), last}) if choice.is_range else range(last + 1):
        if (value := choice.values[index]) is None:
            continue
        changed = Draft(holder)
        changed.set(path[depth:], value)
        try:
            adapter.validate_python([changed.document()[name]])
        except ValidationError:
            try:
                validate(type(holder), changed.document())
            except RoundsmanError as error:
                fault = error.problem.errors[0]
                shown = f"The value {value}" if choice.is_range else "This value"
                detail = f"{shown} is invalid at {pointer_to(path[:depth])}{fault.pointer}: {fault.detail}"
                raise FieldError(detail, *choice.path_to_value(index)) from None


@cache
def _field_adapters(model: type[Input]) -> dict[str, TypeAdapter[Any]]:
    """Give a validator for each field alone. It takes a list, since a bare model admits no settings."""
    config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)
    return {
        field.alias or name: TypeAdapter(cast(Any, list)[field.rebuild_annotation()], config=config)
        for name, field in model.model_fields.items()
    }
