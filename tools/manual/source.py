"""What all tables share: the parsed source, the words that explain it, and Markdown."""

import ast
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "service" / "roundsman"
WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@cache
def modules() -> dict[str, ast.Module]:
    """Parse every module, by its dotted name below the package."""
    return {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_bytes())
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def docstrings(body: Sequence[ast.stmt]) -> dict[str, str]:
    """Map each name that a module or class assigns to the string that follows it, or to an empty one."""
    found = {}
    for statement, following in pairwise([*body, None]):
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            text = getattr(following.value, "value", "") if isinstance(following, ast.Expr) else ""
            found |= {node.id: str(text) for node in ast.walk(target) if isinstance(node, ast.Name)}
    return found


def number(value: float) -> str:
    """Write a number in full, unless it is very large or very small."""
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}".replace("e+", "e").replace("e-0", "e-")
    return f"{int(value):,}" if value == int(value) else f"{value:,}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write a Markdown table."""
    lines = [
        " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in (header, *rows)
    ]
    return "\n".join([f"| {lines[0]} |", "|---" * len(header) + "|", *(f"| {line} |" for line in lines[1:])])
