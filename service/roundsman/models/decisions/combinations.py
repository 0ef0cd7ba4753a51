"""Find values of `vary` that are valid together, and refuse a value that is valid with no others.

Fields constrain one another: an `order_size` needs enough `stock`, and a team enough people. There are too
many combinations to validate them all. So an invalid one is repaired, by changing first the varied fields
that stand nearest to the fault, and a value is refused if no repair is found that keeps it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile
from typing import Any, NamedTuple, TypeAlias, TypeVar

from pydantic import ValidationError

from roundsman.models.base import FieldError
from roundsman.models.decisions.pointers import Draft, Path
from roundsman.models.decisions.vary import ValueRange, Varied, first_values
from roundsman.models.validation import pointer_to

_Request = TypeVar("_Request")
_Combination: TypeAlias = tuple[int, ...]
"""An index into the values of each choice."""

_TRIES_FOR_ONE_FAULT = 50
_TRIES_IN_ALL = 1_000
"""Values that are still unchecked after so many validations are let through. They merely never qualify."""
_STAND_INS = 10


class _Fault(NamedTuple):
    path: Path
    detail: str
    error: ValidationError

    @classmethod
    def first_of(cls, error: ValidationError) -> "_Fault":
        first = error.errors(include_url=False, include_input=False)[0]
        cause = first.get("ctx", {}).get("error")
        path = (*first["loc"], *(cause.path if isinstance(cause, FieldError) else ()))
        return cls(tuple(map(str, path)), str(cause or f"{first['msg']}."), error)

    def nearness(self, path: Path) -> int:
        """Count the steps that a place shares with the way to the fault."""
        pairs = zip(self.path, map(str, path), strict=False)
        return sum(1 for _ in takewhile(lambda steps: steps[0] == steps[1], pairs))

    def blaming(self, value: Any, *path: str | int) -> FieldError:
        """Make the error for a value in `vary` that this fault rules out."""
        shown = f"The value {value}" if isinstance(value, int | float) else "This value"
        where = pointer_to(self.path) or "its top"
        detail = f"{shown} makes the request invalid, whatever the other choices. At {where}: {self.detail}"
        return FieldError(detail, *path)


def validated_with_stand_ins(document: Any, validate: Callable[[Any], _Request]) -> _Request:
    """Validate a request, with a value from `vary` standing in for each varied field that it leaves out."""
    vary = document.get("vary") if isinstance(document, dict) else None
    if not first_values(document, vary):
        return validate(document)
    assert vary is not None
    faults = []
    for from_the_end in ((), *([key] for key in islice(vary, _STAND_INS)), vary):
        draft = Draft(document)
        turned = {key: _turned(given) if key in from_the_end else given for key, given in vary.items()}
        for path, value in first_values(document, turned).items():
            draft.set(path, value)
        try:
            return validate(draft.document())
        except ValidationError as error:
            faults.append(_Fault.first_of(error))
            if not (suspects := _stand_ins_at(faults[0], document)):
                raise
    key, value = suspects[0]
    raise faults[0].blaming(value, "vary", key)


def valid_combination(
    choices: Sequence[Varied], validate: Callable[[dict[str, Any]], object]
) -> dict[str, Any]:
    """Give a valid value for each pointer, having checked that every value is valid with some others.

    `validate` takes values by pointer, and raises a `ValidationError` if they make an invalid request.
    """
    combinations = _Combinations(choices, validate)
    unchecked = [list(_probes(choice)) for choice in choices]
    valid = combinations.repaired((0,) * len(choices))
    if isinstance(valid, _Fault):
        raise combinations.blamed(valid)
    latest = valid
    while combinations.tries < _TRIES_IN_ALL:
        unchecked = [[at for at in left if at != used] for left, used in zip(unchecked, latest, strict=True)]
        kept = next((index for index, left in enumerate(unchecked) if left), None)
        if kept is None:
            break
        choice, at = choices[kept], unchecked[kept][0]
        together = tuple(left[0] if left else known for left, known in zip(unchecked, valid, strict=True))
        alone = _changed(valid, kept, at)
        found = combinations.repaired(together, kept)
        if isinstance(found, _Fault):
            found = combinations.repaired(alone, kept)
        if isinstance(found, _Fault):
            raise (combinations.fault(alone) or found).blaming(choice.values[at], *choice.path_to_value(at))
        latest = found
    return combinations.by_pointer(valid)


class _Combinations:
    """Validates combinations, and counts how often."""

    def __init__(self, choices: Sequence[Varied], validate: Callable[[dict[str, Any]], object]) -> None:
        self._choices, self._validate = choices, validate
        self._pointers = [choice.pointers for choice in choices]
        self.tries = 0

    def by_pointer(self, combination: _Combination) -> dict[str, Any]:
        """Write a combination as values by pointer."""
        entries = zip(self._choices, self._pointers, combination, strict=True)
        return {pointer: choice.values[at] for choice, pointers, at in entries for pointer in pointers}

    def repaired(self, start: _Combination, kept: int | None = None) -> _Combination | _Fault:
        """Change any choices but the `kept` one until the request is valid, or give the fault that stays."""
        fault, met = self.fault(start), set()
        while fault is not None:
            met.add(fault.path)
            for other, is_nearest in self._changes(start, fault, kept):
                found = self.fault(other)
                if found is None or (is_nearest and found.path not in met):
                    start, fault = other, found
                    break
            else:
                return fault
        return start

    def blamed(self, fault: _Fault) -> Exception:
        """Lay a fault that no combination cures on a varied field of the same object, if there is one."""
        for choice in self._choices:
            if _is_beside(fault, choice.paths[0]):
                return fault.blaming(choice.values[0], *choice.path_to_value(0))
        return fault.error

    def _changes(
        self, start: _Combination, fault: _Fault, kept: int | None
    ) -> Iterator[tuple[_Combination, bool]]:
        """Change one choice at a time, the nearest to the fault first, and then all at once to either end.

        Each combination comes with whether no choice is nearer to the fault than the one that was changed.
        """
        nearness = {at: fault.nearness(one.paths[0]) for at, one in enumerate(self._choices) if at != kept}
        singly = (
            (_changed(start, index, at), nearness[index] == max(nearness.values()))
            for index in sorted(nearness, key=lambda index: -nearness[index])
            for at in reversed(_probes(self._choices[index]))
            if at != start[index]
        )
        yield from islice(singly, _TRIES_FOR_ONE_FAULT)
        for end in (0, -1) if len(nearness) > 1 else ():
            ends = (start[at] if at == kept else _probes(one)[end] for at, one in enumerate(self._choices))
            yield tuple(ends), False

    def fault(self, combination: _Combination) -> _Fault | None:
        """Give the first fault of a combination; None if it is valid."""
        self.tries += 1
        try:
            self._validate(self.by_pointer(combination))
        except ValidationError as error:
            return _Fault.first_of(error)
        return None


def _probes(choice: Varied) -> Sequence[int]:
    """List the values to check. The valid numbers of a field lie together, so a range's ends speak for it."""
    last = len(choice.values) - 1
    return sorted({0, min(1, last), last}) if choice.is_range else range(last + 1)


def _changed(combination: _Combination, index: int, at: int) -> _Combination:
    return (*combination[:index], at, *combination[index + 1 :])


def _is_beside(fault: _Fault, path: Path) -> bool:
    """Tell whether a fault is in a varied field, or in a rule that ties it to a field of the same object."""
    shared = fault.nearness(path)
    is_of_a_rule = fault.error.errors(include_input=False)[0]["type"] == "value_error"
    return shared == len(path) or (is_of_a_rule and 0 < shared == len(path) - 1 == len(fault.path) - 1)


def _stand_ins_at(fault: _Fault, document: dict[str, Any]) -> list[tuple[str, Any]]:
    """List the keys of `vary`, each with its first value, whose stand-ins may have caused a fault."""
    return [
        (key, value)
        for key, given in document["vary"].items()
        for path, value in first_values(document, {key: given}).items()
        if _is_beside(fault, path)
    ]


def _turned(given: Any) -> Any:
    """Put the last of some values, as they were sent, first."""
    if isinstance(given, ValueRange):
        return [given.to]
    return [given.get("to")] if isinstance(given, dict) else given[::-1] if isinstance(given, list) else given
