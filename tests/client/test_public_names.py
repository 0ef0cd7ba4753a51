"""What `import roundsman` offers, and what it leaves unloaded."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import roundsman

MANUAL = Path(__file__).parents[2] / "docs" / "guides" / "client.md"


def test_the_manual_lists_exactly_the_public_names():
    section = MANUAL.read_text(encoding="utf-8").partition("## Public names")[2].partition("\n## ")[0]
    assert set(re.findall(r"`([A-Z]\w+)`", section)) == set(roundsman.__all__)
    assert set(roundsman.__all__) <= set(dir(roundsman))


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="Clint"):
        _ = roundsman.Clint


def test_the_client_loads_no_solver_and_no_server():
    script = "import sys; from roundsman import *; Client(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "httpx" in loaded
    assert not loaded & {"numba", "dbos", "scipy", "fastapi", "sqlalchemy"}
