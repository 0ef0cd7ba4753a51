"""JSON pointers (RFC 6901) into a request, and a draft of a request to change through them.

Two things are added to the standard. A step into a list may be an item's `name`, and the step `*` stands
for every item. So one pointer can match several places. Each place is a `Path`, which has indices only.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Annotated, Any, NamedTuple, TypeAlias

from jsonpointer import JsonPointer, JsonPointerException
from pydantic import Field

from roundsman.models.base import FieldError, Input
from roundsman.models.decisions import limits

Pointer: TypeAlias = Annotated[str, Field(max_length=limits.POINTER_LENGTH)]
Path: TypeAlias = tuple[str | int, ...]
"""The field names and list indices that lead to one place in a request."""

_REMOVED = object()
"""Stands in a list for an item that goes, so that the other items keep their indices until the end."""


class Match(NamedTuple):
    """One place that a pointer leads to."""

    path: Path
    starred: tuple[int, ...]
    """The index that each `*` stood for. Items that share a name give matches that agree in this."""


class Draft:
    """A request that is being changed. It copies only the objects and lists on the way to a change.

    Everything else stays the request's own, already validated, object. So a draft of a large plant is cheap
    to make and to validate.
    """

    def __init__(self, request: Input | dict[str, Any]) -> None:
        self._copies: dict[int, Any] = {}
        self._top: dict[str, Any] = self._own(request)
        self._by_name: dict[Path, dict[str, list[int]]] = {}
        self._misses: list[tuple[Path, FieldError]] = []

    @property
    def passed_over(self) -> list[Path]:
        """The items that the last `find` took for a `*` or a name, but that lack the rest of the pointer."""
        return [path for path, _ in self._misses]

    def find(self, pointer: str, *, may_be_absent: bool = False) -> list[Match]:
        """List the places that a pointer matches, or raise a `FieldError` that says why there is none.

        With `may_be_absent` the last step may be a field that is not set, or the end of a list.
        """
        self._misses = []
        if matches := list(self._follow(self._top, steps_of(pointer), Match((), ()), may_be_absent)):
            return matches
        raise max(self._misses, key=lambda miss: len(miss[0]))[1]

    def get(self, path: Path) -> Any:
        """Give the value at a place, or None if nothing is set there."""
        node: Any = self._top
        for step in path:
            node = _child(node, step)
        return None if node is _REMOVED else node

    def set(self, path: Path, value: Any) -> None:
        """Put a value at a place that `find` gave. None removes what is there."""
        holder: Any = self._top
        for step in path[:-1]:
            holder[step] = self._own(holder[step])
            holder = holder[step]
        last = path[-1]
        if last == "name" or isinstance(last, int) or isinstance(value, dict | list):
            self._by_name.clear()
        if isinstance(holder, dict) and value is None:
            holder.pop(last, None)
        elif isinstance(holder, list) and last == len(holder):
            holder.append(value)
        else:
            holder[last] = _REMOVED if value is None else value

    def document(self) -> dict[str, Any]:
        """Give the changed request, ready for `validate`."""
        document: dict[str, Any] = self._without_removed(self._top)
        return document

    def _follow(self, node: Any, steps: list[str], so_far: Match, may_be_absent: bool) -> Iterator[Match]:
        """Walk the steps from a node, and note each branch that ends too soon."""
        if not steps:
            yield so_far
            return
        step, rest = steps[0], steps[1:]
        keys: Sequence[str | int]
        try:
            if isinstance(node, list):
                keys = self._indices(node, so_far.path, step, may_be_absent and not rest)
            else:
                keys = [_field(node, step, may_be_absent and not rest)]
        except FieldError as error:
            self._misses.append((so_far.path, error))
            return
        for key in keys:
            starred = (*so_far.starred, key) if step == "*" and isinstance(key, int) else so_far.starred
            yield from self._follow(
                _child(node, key), rest, Match((*so_far.path, key), starred), may_be_absent
            )

    def _indices(self, items: list[Any], path: Path, step: str, may_be_absent: bool) -> list[int]:
        """Give the indices that one step into a list stands for."""
        if may_be_absent and step in ("-", str(len(items))):
            return [len(items)]
        if step == "-" or (step.isascii() and step.isdigit()):
            if step == "-" or int(step) >= len(items):
                raise FieldError(
                    f"That list has {len(items)} items, counted from 0. To add one, end with `/-`."
                )
            if items[int(step)] is _REMOVED:
                raise FieldError("Another change removes this item. Drop one of the two.")
            return [int(step)]
        if step == "*":
            if found := [index for index, item in enumerate(items) if item is not _REMOVED]:
                return found
            raise FieldError("That list is empty, so `*` matches nothing. Correct the pointer.")
        if path not in self._by_name:
            self._by_name[path] = {}
            for index, item in enumerate(items):
                if isinstance(name := _child(item, "name"), str):
                    self._by_name[path].setdefault(name, []).append(index)
        if step in (named := self._by_name[path]):
            return named[step]
        cure = (
            f"an index, or a name such as {', '.join(map(repr, islice(named, 5)))}" if named else "an index"
        )
        raise FieldError(f"No item of that list is named {step!r}. Use {cure}.")

    def _own(self, node: Any) -> Any:
        """Give a copy of an object or list that may be changed, unless it is one already."""
        if id(node) not in self._copies:
            node = fields_of(node) if isinstance(node, Input) else node.copy()
            self._copies[id(node)] = node
        return node

    def _without_removed(self, node: Any) -> Any:
        if id(node) not in self._copies:
            return node
        if isinstance(node, dict):
            return {name: self._without_removed(value) for name, value in node.items()}
        return [self._without_removed(item) for item in node if item is not _REMOVED]


def steps_of(pointer: str) -> list[str]:
    """Split a caller's pointer into its steps, of which there is at least one."""
    try:
        steps: list[str] = JsonPointer(pointer).parts
    except JsonPointerException:
        steps = []
    if not steps:
        raise FieldError("Give a JSON pointer to a field of the request, such as `/repairmen`.")
    return steps


def fields_of(part: Input) -> dict[str, Any]:
    """Give the fields of one object of a request by their JSON names, with defaults and without nulls."""
    values = {field.alias or name: getattr(part, name) for name, field in type(part).model_fields.items()}
    return {name: value for name, value in values.items() if value is not None}


def names_along(request: Input | dict[str, Any], path: Path) -> list[str]:
    """List the names of the items on the way to a place, such as those of a crew and of its shift."""
    names, node = [], request
    for step in path:
        node = _child(node, step)
        if isinstance(step, int) and isinstance(name := _child(node, "name"), str):
            names.append(name)
    return names


def _child(node: Any, step: str | int) -> Any:
    if isinstance(node, list):
        return node[step] if isinstance(step, int) and step < len(node) else None
    if isinstance(node, Input):
        return (
            node.__dict__.get(str(step))
            if step in type(node).model_fields
            else fields_of(node).get(str(step))
        )
    return node.get(step) if isinstance(node, dict) else None


def _field(node: Any, step: str, may_be_absent: bool) -> str:
    """Check one step into an object."""
    if not isinstance(node, dict | Input):
        raise FieldError(f"The pointer goes on to `{step}` inside a plain value. End it a step sooner.")
    if not may_be_absent and _child(node, step) is None:
        raise FieldError(f"The request has no `{step}` there. Correct the pointer, or give that field whole.")
    return step
