"""How the parts of a kernel are put together, which decides how long it takes to compile."""

import re
from pathlib import Path

from roundsman import kernels
from roundsman.kernels import inlined, subroutine


@subroutine
def seldom(number):
    return max(number, 2.0) ** 3


@inlined
def often(number):
    return seldom(number) + seldom(-number)


def test_a_part_of_a_part_is_reached_and_a_subroutine_is_not_inlined_for_its_callers_sake(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    for compile_as in (kernels.lean_kernel, kernels.kernel):
        assert compile_as(lambda number: often(number))(3.0) == 3**3 + 2**3
    (inner,), (outer,) = seldom.overloads.values(), often.overloads.values()
    assert (inner.fndesc.inline, outer.fndesc.inline) == (False, True)


def test_the_quicker_linking_is_for_the_numba_that_is_locked():
    locked = (Path(__file__).parents[2] / "requirements" / "runtime.txt").read_text()
    release = tuple(map(int, re.search(r"^numba==(\d+)\.(\d+)", locked, re.MULTILINE).groups()))
    assert release == kernels.TESTED_NUMBA, "Try `numba_linking.py` on it, and then change TESTED_NUMBA."
