"""The tables of limits and settings.

Every constant of a module named `limits` is listed, and so is any other that `words.toml` names. It is
explained by `words.toml`, or else by its docstring.
"""

import ast
from collections.abc import Iterator
from functools import cache
from importlib import import_module

from pydantic import SecretStr

from roundsman.settings import Settings
from tools.manual.source import WORDS, docstrings, modules, number, table


@cache
def _docstrings(module: str) -> dict[str, str]:
    return docstrings(modules()[module].body) if module in modules() else {}


def _exists(constant: str) -> bool:
    module, _, name = constant.rpartition(".")
    return name in _docstrings(module)


def _unexplained_limits() -> dict[str, str]:
    """Give the docstring, or the name in words, of each limit that `words.toml` does not mention."""
    mentioned = {constant for subject in WORDS["limits"].values() for constant in subject}
    return {
        f"{module}.{name}": text or name.replace("_", " ").capitalize()
        for module in modules()
        if module.endswith("limits")
        for name, text in _docstrings(module).items()
        if name[0].isupper() and f"{module}.{name}" not in {*mentioned, *WORDS["internal_limits"]}
    }


def _value(constant: str) -> str:
    module, _, name = constant.rpartition(".")
    value = getattr(import_module(f"roundsman.{module}"), name)
    if name.endswith("BYTES"):
        size, unit = next(one for one in ((2**20, "MB"), (2**10, "KB"), (1, "bytes")) if value % one[0] == 0)
        return f"{number(value // size)} {unit}"
    return number(value) + " s" * name.endswith("SECONDS") if isinstance(value, int | float) else str(value)


def limits() -> str:
    """List the limits by subject."""
    sections = []
    for subject, meanings in (WORDS["limits"] | {"Other limits": _unexplained_limits()}).items():
        if rows := [(words, _value(constant)) for constant, words in meanings.items() if _exists(constant)]:
            sections += [f"## {subject}", table(("What", "Limit"), rows)]
    return "\n\n".join(sections)


def settings() -> str:
    """List the environment variables."""
    classes = {node.name: node for node in modules()["settings"].body if isinstance(node, ast.ClassDef)}
    meanings = docstrings(classes[Settings.__name__].body) | WORDS["settings"]
    rows = []
    for name, field in Settings.model_fields.items():
        value = field.default.get_secret_value() if isinstance(field.default, SecretStr) else field.default
        if field.default_factory:
            default = WORDS["computed_defaults"].get(name, "Depends on the machine")
        else:
            default = "none" if value in ("", None) else f"`{str(value).lower()}`"
        rows.append((f"`ROUNDSMAN_{name.upper()}`", default, meanings.get(name, "")))
    return table(("Variable", "Default", "Meaning"), rows)


def remarks() -> Iterator[str]:
    """Say which limits `words.toml` lacks, and which of its own are gone from the source."""
    yield from (f"explain the limit {constant}" for constant in _unexplained_limits())
    for subject in (*WORDS["limits"].values(), WORDS["internal_limits"]):
        yield from (f"the limit {constant} is gone" for constant in subject if not _exists(constant))
