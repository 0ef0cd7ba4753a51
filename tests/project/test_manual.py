"""Run the manual: every `sh` and `python` block, in order, against a live service.

A `json` or `text` block that directly follows one is an excerpt of its output. A `console` block is not run
here: it installs or serves, which test_installation.py does, or needs Docker.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from tools.manual import codes
from tools.manual.pages import GENERATED, TABLES, outdated_pages

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
ADDRESS = "http://127.0.0.1:8000"

BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n```(json|text)\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
FENCE = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def is_excerpt(shown, whole):
    """Tell whether `shown` is `whole` with fields and items left out, and numbers rounded."""
    if isinstance(shown, dict):
        return isinstance(whole, dict) and all(
            name in whole and is_excerpt(value, whole[name]) for name, value in shown.items()
        )
    if isinstance(shown, list) and shown and isinstance(whole, list):
        remaining = iter(whole)
        return all(any(is_excerpt(item, other) for other in remaining) for item in shown)
    if isinstance(shown, Decimal) and isinstance(whole, int | float):
        return abs(shown - Decimal(whole)) <= Decimal("0.5001").scaleb(shown.as_tuple().exponent)
    return shown == whole


def test_an_excerpt_may_round_and_omit_but_not_differ():
    whole = {"a": [{"b": 1.236}, {"b": 2}], "c": "x"}
    assert is_excerpt({"a": [{"b": Decimal("1.24")}]}, whole)
    for wrong in ({"a": [{"b": Decimal("1.23")}]}, {"a": []}, {"d": None}, {"a": [{"b": 2}, {"b": 2}]}):
        assert not is_excerpt(wrong, whole)


WITH_EXAMPLES = [
    pytest.param(page, id=page.stem, marks=() if page.stem in ("README", "tutorial") else pytest.mark.long)
    for page in PAGES
    if BLOCK.search(read(page))
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples_run_and_print_what_the_page_shows(page, service, tmp_path, monkeypatch, capfd):
    if "```sh" in read(page) and not (shutil.which("bash") and shutil.which("curl")):
        pytest.skip("Shell examples need bash and curl, which .ci/run provides.")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("COLUMNS", "120")
    names = {}
    for language, code, shown_as, shown in BLOCK.findall(read(page).replace(ADDRESS, service.url)):
        if language == "sh":
            subprocess.run(["bash", "-euo", "pipefail", "-c", code], check=True)
        else:
            exec(code, names)
        printed = capfd.readouterr().out
        assert '"type":"/problems/' not in printed or "/problems/" in shown, code
        if shown_as == "json":
            assert is_excerpt(json.loads(shown, parse_float=Decimal), json.loads(printed)), printed[:3000]
        elif shown_as == "text":
            for part in re.split(r"\n|\.\.\.", shown):
                assert " ".join(part.split()) in " ".join(printed.split())


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", FENCE.sub("", read(page))):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {file}#{anchor}"
    assert [
        page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in read(PAGES[0])
    ] == []


def test_every_generated_table_stands_once_and_is_current():
    assert sorted(name for page in PAGES for name in GENERATED.findall(read(page))) == sorted(TABLES)
    assert not [page.name for page in outdated_pages()], "Run `python -m tools.manual`."


def test_every_warning_code_is_traced_to_a_literal_and_listed():
    found, untraced = codes.warning_codes()
    assert not untraced, "Give the code as a string literal, so that the manual can list it."
    assert {"crews_tied", "trend", "new_values", "column_choice", "few_orders"} <= found
    listed = re.findall(r"^\| `(\w+)` \|", read(ROOT / "docs" / "reference" / "warnings.md"), re.MULTILINE)
    assert sorted(listed) == sorted(found)


def test_codes_are_followed_through_helpers_and_a_computed_one_is_reported():
    source = """
def warn(detail, code):
    return Note(code=code)
def use(is_odd, name):
    chosen = "odd" if is_odd else "even"
    return warn("", chosen), warn("", code="named"), Note("direct"), Note(f"no_{name}"), Other("unrelated")
"""
    found, untraced = codes.find_codes([ast.parse(source)], "Note")
    assert found == {"odd", "even", "named", "direct"}
    assert untraced == {"f'no_{name}'"}


def test_the_prose_written_by_hand_stays_short():
    prose = "".join(FENCE.sub("", GENERATED.sub("", read(page))) for page in PAGES)
    assert sum(any(map(str.isalnum, word)) for word in prose.split()) < 22_000
