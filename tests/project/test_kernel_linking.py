"""How the parts of a kernel are put together, which decides how long it takes to compile."""

import re
from pathlib import Path

import numpy as np
import pytest

from roundsman import kernels
from roundsman.kernels import inlined, subroutine
from roundsman.simulation.primitives.gamma import gamma_beyond


@subroutine
def seldom(number):
    return max(number, 2.0) ** 3


@inlined
def often(number):
    return seldom(number) + seldom(-number)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))


def test_a_part_of_a_part_is_reached_and_a_subroutine_is_not_inlined_for_its_callers_sake():
    for compile_as in (kernels.lean_kernel, kernels.kernel):
        assert compile_as(lambda number: often(number))(3.0) == 3**3 + 2**3
    (inner,), (outer,) = seldom.overloads.values(), often.overloads.values()
    assert (inner.fndesc.inline, outer.fndesc.inline) == (False, True)


def test_a_subroutine_that_was_fitted_to_one_kernel_does_not_serve_another():
    def two_of_shape_2(bits):
        return gamma_beyond(2.0, 0.0, bits) + gamma_beyond(2.0, 0.0, bits + bits)

    def two_beyond(least, bits):
        return gamma_beyond(least, least, bits) + gamma_beyond(least + 1, least, bits + bits)

    assert 0 < kernels.lean_kernel(two_of_shape_2)(np.uint64(1)) < 30
    assert 1000 < kernels.kernel(two_beyond)(500.0, np.uint64(1)) < 1200


def test_the_quicker_linking_is_for_the_numba_that_is_locked():
    locked = (Path(__file__).parents[2] / "requirements" / "runtime.txt").read_text()
    release = tuple(map(int, re.search(r"^numba==(\d+)\.(\d+)", locked, re.MULTILINE).groups()))
    assert release == kernels.TESTED_NUMBA, "Change TESTED_NUMBA, and see that every test passes."
