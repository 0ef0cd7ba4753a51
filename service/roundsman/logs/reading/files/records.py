"""Turn JSON into rows of cells: an array of records, bare or under a key, or a record on each line."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from roundsman.logs import limits
from roundsman.logs.reading.files.sheet import Sheet, check_size
from roundsman.logs.reading.files.text import Row
from roundsman.logs.report import refusal, too_large

_DEEPEST = 3
"""How many levels of objects are searched for the array, and within a record for its values."""
_DECODER = json.JSONDecoder(
    parse_float=lambda text: text + "0" * (text[-4:-3] == "."),  # 1.250 could be taken for thousands.
    parse_int=str,
    parse_constant=lambda _: "",
    strict=False,
)
_BETWEEN = re.compile(r"[\s,]*")


def is_json(text: str) -> bool:
    """Tell JSON from a table whose first column has a name such as [Machine]."""
    return re.match(r'\s*(\{\s*["}]|\[\s*[{\[\]"])', text) is not None


def read_sheets(text: str) -> list[Sheet]:
    """Take each array of records for a sheet, named by its key. Row 0 holds the keys of the records."""
    if text.count("{") + text.count("[") > limits.JSON_CONTAINERS:
        raise too_large(f"The file has more than {limits.JSON_CONTAINERS:,} objects and arrays, the limit.")
    check_size(cells=text.count(","))
    documents = list(_documents(text))
    arrays = dict(_arrays(documents[0], "", _DEEPEST)) if len(documents) == 1 else {}
    if not arrays and not all(isinstance(document, dict) for document in documents):
        detail = 'The JSON holds no records. Send an array of objects, as in [{"Machine": "A", ...}].'
        raise refusal("file", detail)
    return [Sheet(name, partial(_rows, records)) for name, records in (arrays or {"": documents}).items()]


def _documents(text: str) -> Iterator[Any]:
    end = 0
    try:
        while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
            document, end = _DECODER.raw_decode(text, gap.end())
            yield document
    except json.JSONDecodeError as error:
        raise refusal("file", f"The JSON is damaged in line {error.lineno:,}: {error.msg}.") from None
    except RecursionError:
        raise refusal("file", "The JSON is nested too deeply. Send an array of flat records.") from None


def _arrays(node: Any, path: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(node, list) and node and all(isinstance(item, dict | None) for item in node):
        yield path, node
    elif isinstance(node, dict) and depth:
        for key, value in node.items():
            yield from _arrays(value, _joined(path, key), depth - 1)


def _joined(path: str, key: str) -> str:
    key = key[: limits.KEY_LENGTH].encode(errors="replace").decode()  # JSON can spell half a character.
    return f"{path}.{key}" if path else key


def _values(record: dict[str, Any], path: str, depth: int) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        name = _joined(path, key) if path else key
        if isinstance(value, str):
            yield name, value
        elif isinstance(value, dict):
            yield from _values(value, name[: limits.KEY_LENGTH], depth - 1) if depth else ()
        elif isinstance(value, list):
            yield name, ", ".join(item for item in value if isinstance(item, str))
        else:
            yield name, "" if value is None else str(value)


def _rows(records: list[Any]) -> tuple[int, Iterator[Row]]:
    check_size(rows=len(records))
    names: dict[str, str] = {}
    flat = []
    for record in records:
        flat.append(dict(_values(record or {}, "", _DEEPEST)))
        names |= flat[-1]
        if len(names) > limits.COLUMNS:
            raise too_large(f"The records have more than {limits.COLUMNS:,} different keys, the limit.")
    check_size(cells=len(records) * len(names))
    rows = ([record.get(name, "") for name in names] for record in flat)
    return len(records), enumerate([list(names), *rows])
