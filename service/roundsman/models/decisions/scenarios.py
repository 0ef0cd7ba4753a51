"""Scenarios: changes to a request, each at a pointer, and the requests that they make of it.

Comparisons, forecasts and replays all take them. Making a scenario's request costs about as much as
validating the base, so a short body can ask for minutes of it. Validation therefore makes only as many as
take a moment. If any are left the answer is a job, which fails with the same 422 where one is invalid.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Annotated, Any, Generic, NamedTuple, TypeAlias, TypeVar

from pydantic import Field

from roundsman.models.base import FieldError, Input, Name, NonNegative, Omittable, added
from roundsman.models.decisions import limits
from roundsman.models.decisions.pointers import Draft, Path, Pointer, steps_of
from roundsman.models.decisions.scaling import scaled
from roundsman.models.decisions.vary import Values, varied
from roundsman.models.handled import fields
from roundsman.models.problems import Fault, RoundsmanError
from roundsman.models.request import Request
from roundsman.models.results.evaluation import ResultWarning
from roundsman.models.validation import pointer_to, validate

SCENARIOS = fields("name set scale", within="scenarios")

QUICK_MICROSECONDS = 200_000
"""The work that validation spends on scenarios, estimated from the request alone."""

_PER_REQUEST, _PER_OBJECT, _PER_PLACE, _PER_NUMBER, _PER_STRETCH = 300, 15, 25, 0.3, 0.5
"""Microseconds of one ordinary core to make and admit a scenario's request."""
_SHARED_BY_ALL = ("time_unit", "simulation", "scenarios")

_Request = TypeVar("_Request", bound=Request)


class Scenario(Input):
    """One what-if: the request with some fields set, and then some scaled.

    In a pointer, a step into a list is an index, an item's `name`, or `*` for every item.
    """

    name: Omittable[Name] = None
    """A name, repeated in the result."""
    set: Annotated[dict[Pointer, Any], Field(max_length=limits.CHANGES)] = added({})
    """New values, by JSON pointer, such as `/repairmen` or `/machines/presses/spares`. Null removes a field
    or an item, and a pointer that ends in `/-` adds an item to a list."""
    scale: Annotated[dict[Pointer, NonNegative], Field(max_length=limits.CHANGES)] = added({})
    """Factors, by JSON pointer, for a number, a list of numbers, or all the times of a distribution."""


Scenarios: TypeAlias = Annotated[list[Scenario], Field(max_length=limits.SCENARIOS)]


class _Change(NamedTuple):
    pointer: str
    value: Any
    is_factor: bool
    origin: Path
    """Where the caller gave the value."""


class WhatIf(NamedTuple):
    """A listed scenario, or one combination of `vary`."""

    name: str | None
    changes: Sequence[_Change]
    origin: Path
    values: dict[str, Any] | None = None
    """The values of a combination, by pointers with indices."""


class _Made(NamedTuple, Generic[_Request]):
    request: _Request
    places: list[tuple[_Change, list[Path]]]
    warnings: list[ResultWarning]


class _TooSlow(Exception):
    """The quick check has used up its time."""


class Variants(Generic[_Request]):
    """A base and the requests that its what-ifs make of it. Index 0 is the base, and 1 the first what-if."""

    def __init__(
        self,
        base: _Request,
        scenarios: Sequence[Scenario],
        vary: Mapping[str, Values] | None = None,
        base_at: str = "",
    ) -> None:
        """`base_at` is the pointer to the base within the whole request."""
        self.base, self._base_at = base, base_at
        self.what_ifs = [_listed(index, scenario) for index, scenario in enumerate(scenarios)]
        if vary:
            self.what_ifs += _combinations(base, vary, limits.SCENARIOS - len(scenarios))
        self._made: list[_Made[_Request]] = []
        self._quick: int | None = None

    @property
    def is_checked(self) -> bool:
        """Whether the quick check reaches every what-if."""
        return len(self.checked()) > len(self.what_ifs)

    def check_quickly(self) -> int:
        """Make as many requests as take a moment, and count them. Raise a `FieldError` if one is invalid."""
        if self._quick is not None:
            return self._quick
        self._made, left = [], float(QUICK_MICROSECONDS)

        def spend(microseconds: float) -> None:
            nonlocal left
            if (left := left - microseconds) < 0:
                raise _TooSlow

        each = _PER_REQUEST + _work_to_validate(self.base) if self.what_ifs else 0.0
        with suppress(_TooSlow):
            for what_if in self.what_ifs:
                spend(each)
                self._made.append(self._make(what_if, spend))
                if plant := getattr(self._made[-1].request, "plant", None):
                    spend(
                        _PER_STRETCH
                        * plant.timetable.cuts
                        * (len(plant.crews) + len(plant.timetable.is_open))
                    )
        self._quick = len(self._made)
        return self._quick

    def checked(self) -> list[_Request]:
        """Give the base, and the requests that the quick check reached."""
        count = self.check_quickly()
        return [self.base, *(made.request for made in self._made[:count])]

    def requests(self) -> list[_Request]:
        """Give the base and every changed request, or raise `invalid-request`."""
        try:
            for what_if in self.what_ifs[max(self.check_quickly(), len(self._made)) :]:
                self._made.append(self._make(what_if, lambda _: None))
        except FieldError as error:
            pointer = pointer_to(error.path)
            fault = Fault(pointer=pointer, detail=str(error))
            raise RoundsmanError.of("invalid-request", f"{pointer}: {error}", errors=[fault]) from None
        return [self.base, *(made.request for made in self._made)]

    def label(self, index: int) -> str:
        """Begin a sentence about the base or a what-if."""
        if not index:
            return "In the base"
        name = self.what_ifs[index - 1].name
        return f"In scenario {index - 1}" if name is None else f"In the scenario {name!r}"

    def pointer(self, index: int, within: str) -> str:
        """Point into the whole request, given a pointer into the base or into a changed request."""
        if not index or within.startswith("/simulation"):
            return f"{self._base_at}{within}"
        return pointer_to(_cause(self._made[index - 1].places, within) or self.what_ifs[index - 1].origin)

    @contextmanager
    def blaming(self, index: int) -> Iterator[None]:
        """Turn an error of the base or of a what-if into an error of the whole request."""
        try:
            yield
        except RoundsmanError as error:
            if not index and not self._base_at:
                raise
            problem = error.problem
            faults = [
                Fault(
                    pointer=self.pointer(index, fault.pointer),
                    detail=f"At {fault.pointer}: {fault.detail}" if index else fault.detail,
                )
                for fault in problem.errors or [Fault(pointer="", detail=problem.detail)]
            ]
            values = _in_words(self.what_ifs[index - 1]) if index else ""
            detail = f"{self.label(index)}{values}: {problem.detail}"
            raise RoundsmanError(problem.model_copy(update={"errors": faults, "detail": detail})) from None

    def warnings(self, of_each: Sequence[Sequence[ResultWarning]]) -> Iterator[ResultWarning]:
        """Give the warnings about the changes, and repeat those of each result for the whole request.

        One that several results share comes once, under the first of them.
        """
        yield from ResultWarning.once([warning for made in self._made for warning in made.warnings])
        sharing: dict[str, list[tuple[int, ResultWarning]]] = {}
        for index, warnings in enumerate(of_each):
            for warning in warnings:
                sharing.setdefault(warning.model_dump_json(), []).append((index, warning))
        for (index, warning), *others in sharing.values():
            if not index and not self._base_at:
                continue  # The base's result is the whole result, and has them already.
            more = f", and in {len(others)} more" if others else ""
            moved = warning.moved(partial(self.pointer, index))
            yield moved.model_copy(update={"detail": f"{self.label(index)}{more}: {moved.detail}"})

    def _make(self, what_if: WhatIf, spend: Callable[[float], None]) -> _Made[_Request]:
        draft, places, warnings = Draft(self.base), [], []
        draft.set(("scenarios",), None)
        for change in what_if.changes:
            try:
                places.append((change, _apply(draft, change, spend)))
            except FieldError as error:
                raise FieldError(str(error), *change.origin) from None
            if passed_over := draft.passed_over:
                detail = (
                    f"This change leaves {len(passed_over):,} of the items alone, since its pointer goes no "
                    f"further in them: {', '.join(map(pointer_to, passed_over[:5]))}."
                )
                pointer = pointer_to(change.origin)
                warnings.append(ResultWarning(code="items_passed_over", detail=detail, pointer=pointer))
        try:
            return _Made(validate(type(self.base), draft.document()), places, warnings)
        except RoundsmanError as error:
            fault = error.problem.errors[0]
            detail = (
                f"This scenario{_in_words(what_if)} makes an invalid request, at "
                f"{fault.pointer or 'its top'}: {fault.detail}"
            )
            raise FieldError(detail, *_cause(places, fault.pointer) or what_if.origin) from None


def _listed(index: int, scenario: Scenario) -> WhatIf:
    changes = [
        _Change(pointer, value, field == "scale", ("scenarios", index, field, pointer))
        for field in ("set", "scale")
        for pointer, value in getattr(scenario, field).items()
    ]
    return WhatIf(scenario.name, changes, ("scenarios", index))


def _combinations(base: Request, vary: Mapping[str, Values], most: int) -> Iterator[WhatIf]:
    choices = varied(base, vary, fixed=_SHARED_BY_ALL)
    if (count := math.prod(len(choice.values) for choice in choices)) > most:
        detail = (
            f"`vary` makes {f'{count:,}' if count < 10**12 else 'too many'} combinations, and the limit is "
            f"{limits.SCENARIOS} scenarios in all. Give fewer values, or let `repairman/plan` search them."
        )
        raise FieldError(detail, "vary")
    for picks in itertools.product(*(range(len(choice.values)) for choice in choices)):
        changes = [
            _Change(pointer, choice.values[pick], False, choice.path_to_value(pick))
            for choice, pick in zip(choices, picks, strict=True)
            for pointer in choice.pointers
        ]
        yield WhatIf(None, changes, ("vary",), {change.pointer: change.value for change in changes})


def _in_words(what_if: WhatIf) -> str:
    """Say which combination a what-if is, for a message."""
    values = ", ".join(f"{pointer} = {value}" for pointer, value in (what_if.values or {}).items())
    return values and f" ({values[:300]})"


def _apply(draft: Draft, change: _Change, spend: Callable[[float], None]) -> list[Path]:
    """Make one change, and list the places that it touched."""
    first = steps_of(change.pointer)[0]
    if first in _SHARED_BY_ALL:
        raise FieldError(f"All scenarios share the request's `{first}`. Change it there.")
    if first == "base":
        raise FieldError("Pointers start inside the base. Leave out `/base`.")
    # A listed null must find something to remove. Among the values of `vary` it just means "without".
    must_exist = change.is_factor or (change.value is None and change.origin[0] != "vary")
    paths = [match.path for match in draft.find(change.pointer, may_be_absent=not must_exist)]
    spend(_PER_PLACE * (len(paths) + len(draft.passed_over)))
    for path in paths:
        value = draft.get(path) if change.is_factor else change.value
        spend(_work_to_validate(value))
        draft.set(path, scaled(value, change.value) if change.is_factor else value)
    return paths


def _cause(places: Sequence[tuple[_Change, Sequence[Path]]], pointer: str) -> Path:
    """Find where the caller gave what now stands at a pointer; nothing if no one change put it there."""
    steps = steps_of(pointer) if pointer else []
    for change, paths in reversed(places):
        for path in paths:
            if steps[: len(path)] == list(map(str, path)):
                is_object = isinstance(change.value, dict | list)
                return (*change.origin, *(steps[len(path) :] if is_object else ()))
    return ()


def _work_to_validate(node: Any) -> float:
    """Estimate the microseconds that it takes to validate part of a request, and to read it as a plant."""
    if isinstance(node, list):
        is_flat = not node or not isinstance(node[0], Input | dict | list)
        if is_flat or len(node) * _PER_OBJECT > QUICK_MICROSECONDS:
            return len(node) * (_PER_NUMBER if is_flat else _PER_OBJECT)
        return sum(map(_work_to_validate, node))
    if isinstance(node, Input | dict):
        values = node if isinstance(node, dict) else vars(node)
        return _PER_OBJECT + sum(
            _work_to_validate(value)
            for name, value in values.items()
            if name != "scenarios" and value is not None and not isinstance(value, int | float | str)
        )
    return 0.0
