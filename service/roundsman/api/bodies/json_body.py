"""Decode a JSON body, refusing before it is built whatever would be ambiguous or too much work."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic_core import from_json

from roundsman.api import limits
from roundsman.models.base import Input
from roundsman.models.limits import LEDGER_ROWS
from roundsman.models.problems import RoundsmanError
from roundsman.models.validation import pointer_to, refuse_overlong_lists

_LEGACY_CHARSETS = {"iso-8859-1": "latin-1", "latin1": "latin-1", "windows-1252": "cp1252"}
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_SURROGATE = re.compile("[\ud800-\udfff]")
_LONE_SURROGATE_ESCAPE = re.compile(
    r"\\u[dD](?:[89abAB]..(?!\\u[dD][c-fC-F])|(?<![^\\]\\u[dD][89abAB]..\\u[dD])[c-fC-F])"
)
_LONGEST_EXACT_INTEGER = 30


class _Refused(dict[str, Any]):
    """Stands for an object that cannot be accepted, until its place in the document is known."""

    def __init__(self, detail: str, *path: str) -> None:
        self.detail, self.path = detail, path


def decode_json(body: bytes, charset: str = "", model: type[Input] | None = None) -> object:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.

    NaN, infinity and numbers too large for a float pass, so that validation can point at them. If the body
    may hold more objects than any list of the `model` can, a quicker, laxer decoder counts them first.
    """
    text = _text_of(body, charset)
    _check_size(text)
    if model is not None and text.count("{") > LEDGER_ROWS:
        with suppress(ValueError, TypeError):  # The careful decoder will say what is wrong.
            refuse_overlong_lists(model, from_json(text))
    suspect = _LONE_SURROGATE_ESCAPE.search(text) is not None

    def build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal suspect
        if len(pairs) <= limits.OBJECT_FIELDS and len(fields := dict(pairs)) == len(pairs):
            return fields
        suspect = True
        return _refuse(pairs)

    try:
        document = json.loads(text, object_pairs_hook=build_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise RoundsmanError.of("malformed-request", _syntax_fault(error)) from None
    if suspect:
        for path, detail in _faults(document, ()):
            pointer = _SURROGATE.sub("\ufffd", pointer_to(path))
            raise RoundsmanError.of("invalid-request", detail, pointer)
    return document


def _text_of(body: bytes, charset: str) -> str:
    try:
        return body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        with suppress(KeyError, UnicodeDecodeError):
            return body.decode(_LEGACY_CHARSETS[charset])
        detail = f"Byte {error.start:,} of the body is not {error.encoding.upper()}. Save the JSON as UTF-8."
        raise RoundsmanError.of("malformed-request", detail) from None


def _check_size(text: str) -> None:
    """Count values and depth from the brackets and commas that stand outside texts."""
    if len(text) <= limits.JSON_VALUES and text.count("[") + text.count("{") <= limits.NESTING:
        return
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    quotes = marks == ord('"')
    marks = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    brackets = marks[marks != ord(",")]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    depths = np.where(opens[: 2 * limits.JSON_CONTAINERS], 1, -1).cumsum()
    if (depth := depths.max(initial=0)) > limits.NESTING:
        detail = f"Lists and objects are nested at least {depth:,} deep; the limit is {limits.NESTING}."
        raise RoundsmanError.of("malformed-request", detail)
    containers = int(np.count_nonzero(opens))
    for noun, count, limit in (
        ("lists and objects", containers, limits.JSON_CONTAINERS),
        ("values", len(marks) - len(brackets) + containers, limits.JSON_VALUES),
    ):
        if count > limit:
            raise RoundsmanError.of("too-large", f"The body has {count:,} {noun}; the limit is {limit:,}.")


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) <= _LONGEST_EXACT_INTEGER else float(digits)


def _refuse(pairs: list[tuple[str, Any]]) -> _Refused:
    if len(pairs) > limits.OBJECT_FIELDS:
        return _Refused(f"This object has {len(pairs):,} fields; the limit is {limits.OBJECT_FIELDS}.")
    [(name, times)] = Counter(name for name, _ in pairs).most_common(1)
    return _Refused(f"This field is given {times} times. Give it once.", name)


def _faults(node: object, path: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Find refused objects, and texts with half a character."""
    if isinstance(node, _Refused):
        yield (*path, *node.path), node.detail
    elif isinstance(node, str) and _SURROGATE.search(node):
        yield path, "This text has half of a surrogate pair, which is no character. Remove or complete it."
    elif isinstance(node, dict):
        for name, child in node.items():
            yield from _faults(name, (*path, name))
            yield from _faults(child, (*path, name))
    elif isinstance(node, list):
        for index, child in enumerate(node):
            if isinstance(child, str | dict | list):
                yield from _faults(child, (*path, index))


def _syntax_fault(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "The body is empty. Send the request as a JSON object."
    reason = error.msg.removesuffix(" at").removesuffix(" starting").partition(" (")[0]
    return f"The body is not valid JSON. {reason} at line {error.lineno:,}, column {error.colno:,}."
