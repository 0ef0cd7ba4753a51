"""The tables of warning codes and of the reasons for which a log's row is skipped.

The codes are found in the source, by following the `code` argument of each record back to string literals.
A function that hands a parameter on as a code is followed to its own callers.
"""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from tools.manual.source import WORDS, modules, table

_UNEXPLAINED = "Its `detail` says what happened."


class Codes(NamedTuple):
    """What a search of the source found."""

    found: set[str]
    untraced: set[str]
    """The expressions that give a code, and that lead to no literal."""


def _calls(tree: ast.Module) -> Iterator[tuple[ast.Call, ast.FunctionDef | None]]:
    """Yield each call with the innermost function that holds it."""
    waiting: list[tuple[ast.AST, ast.FunctionDef | None]] = [(tree, None)]
    while waiting:
        node, function = waiting.pop()
        if isinstance(node, ast.Call):
            yield node, function
        inner = node if isinstance(node, ast.FunctionDef) else function
        waiting += [(child, inner) for child in ast.iter_child_nodes(node)]


def _assigned(name: str, scope: ast.AST, module: ast.Module) -> list[ast.expr]:
    """Give what a name is set to: by assignment, or by a loop over the items of a module's dictionary."""
    values = []
    for node in ast.walk(scope):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            values.append(node.value)
        elif isinstance(node, ast.For) and ast.unparse(node.target).endswith(f", {name})"):
            for source in _assigned(ast.unparse(node.iter).removesuffix(".items()"), module, module):
                values += source.values if isinstance(source, ast.Dict) else [source]
    return values


def find_codes(trees: Iterable[ast.Module], *records: str) -> Codes:
    """Find the codes that are given to some classes, as their first argument or by the name `code`."""
    calls: dict[str, list[tuple[ast.Call, ast.FunctionDef | None, ast.Module]]] = {}
    for tree in trees:
        for call, function in _calls(tree):
            name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
            calls.setdefault(name, []).append((call, function, tree))
    codes, takers = Codes(set(), set()), [(record, 0, "code") for record in records]

    def trace(code: ast.expr, function: ast.FunctionDef | None, tree: ast.Module) -> None:
        arguments = [*function.args.args, *function.args.kwonlyargs] if function else []
        parameters = [one.arg for one in arguments if one.arg not in ("self", "cls")]
        match code:
            case ast.Constant(value=str(literal)):
                codes.found.add(literal)
            case ast.IfExp():
                trace(code.body, function, tree)
                trace(code.orelse, function, tree)
            case ast.Attribute(attr="code"):
                pass  # It is copied from a record, which was traced where it was made.
            case ast.Name(id=name) if function and name in parameters:
                if (taker := (function.name, parameters.index(name), name)) not in takers:
                    takers.append(taker)
            case ast.Name(id=name) if values := _assigned(name, function or tree, tree):
                for value in values:
                    trace(value, function, tree)
            case _:
                codes.untraced.add(ast.unparse(code))

    for taker, position, keyword in takers:  # The list grows meanwhile.
        for call, function, tree in calls.get(taker, ()):
            named = {one.arg: one.value for one in call.keywords}
            is_refusal = "blocks" in named  # Its code is a form field's name, and never a warning's.
            if not is_refusal and (keyword in named or position < len(call.args)):
                trace(named.get(keyword) or call.args[position], function, tree)
    return codes


@cache
def warning_codes() -> Codes:
    """Find the code of every warning, and so of every question about a log."""
    return find_codes(modules().values(), "ResultWarning", "Doubt")


@cache
def skip_codes() -> Codes:
    """Find every reason for which a row of a log is skipped."""
    return find_codes(modules().values(), "SkippedRow")


def _explained_warnings() -> set[str]:
    return {code for subject in WORDS["warnings"].values() for code in subject}


def warnings() -> str:
    """List the warnings by subject."""
    found = warning_codes().found
    others = dict.fromkeys(sorted(found - _explained_warnings()), _UNEXPLAINED)
    sections = []
    for subject, meanings in (WORDS["warnings"] | {"Other warnings": others}).items():
        if rows := [(f"`{code}`", words) for code, words in meanings.items() if code in found]:
            sections += [f"## {subject}", table(("Code", "Meaning"), rows)]
    return "\n\n".join(sections)


def skipped_rows() -> str:
    """List the codes of `rows.skipped`."""
    rows = [(f"`{code}`", WORDS["skipped"].get(code, _UNEXPLAINED)) for code in sorted(skip_codes().found)]
    return table(("Code", "Meaning"), rows)


def remarks() -> Iterator[str]:
    """Say which codes `words.toml` lacks, and which of its own are gone from the source."""
    for codes, explained in ((warning_codes(), _explained_warnings()), (skip_codes(), set(WORDS["skipped"]))):
        yield from (f"explain the code {code}" for code in sorted(codes.found - explained))
        yield from (f"the code {code} is gone" for code in sorted(explained - codes.found))
