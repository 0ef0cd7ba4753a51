"""A cached kernel is reused until anything that went into it changes, in whatever folder."""

import os
import subprocess
import sys

import pytest

FILES = {
    "near/caller.py": """
from far import callee
from far.callee import OFFSET
from roundsman.kernels import kernel
@kernel
def run(): return callee.step() + OFFSET
""",
    "far/callee.py": """
from farther.deep import last
from farther.numbers import BASE
from roundsman.kernels import inlined
OFFSET = 2 * BASE
@inlined
def step(): return last()
""",
    "farther/deep.py": "from roundsman.kernels import inlined\n@inlined\ndef last(): return 1\n",
    "farther/numbers.py": "BASE = 10\n",
    "near/unrelated.py": "NOTHING = 1\n",
}
SCRIPT = "from near.caller import run; print(run(), sum(run.stats.cache_hits.values()))"
READ_ONLY = """
import errno, os, sys
def refuse_writes(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise OSError(errno.EROFS, "Read-only file system")
import numba
sys.addaudithook(refuse_writes)
"""
"""Stands in for a read-only mount, since no file mode stops the root user."""


def write_files(folder):
    for file, text in FILES.items():
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_text(text)


def test_with_nowhere_to_write_a_kernel_is_compiled_with_a_warning_and_a_filled_cache_is_read(tmp_path):
    def run(script):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    write_files(tmp_path)
    uncached = run(READ_ONLY + SCRIPT)
    assert (uncached.stdout, uncached.stderr.count("Set NUMBA_CACHE_DIR")) == ("21 0\n", 1)
    run(SCRIPT)
    cached = run(READ_ONLY + SCRIPT)
    assert (cached.stdout, cached.stderr) == ("21 1\n", "")
    only_the_cache = READ_ONLY.replace(
        "    if event", "    if '/cache' not in str(arguments[:1]): return\n    if event"
    )
    assert run(only_the_cache + SCRIPT).stdout == "21 1\n"


def test_a_kernel_is_compiled_again_when_a_function_or_a_constant_that_it_uses_changes(tmp_path):
    def answer_and_cache_hits(file=None, old="", new=""):
        if file:
            (tmp_path / file).write_text(FILES[file].replace(old, new))
        printed = subprocess.check_output([sys.executable, "-B", "-c", SCRIPT], cwd=tmp_path, text=True)
        return tuple(map(int, printed.split()))

    write_files(tmp_path)
    assert answer_and_cache_hits() == (21, 0)
    assert answer_and_cache_hits("near/unrelated.py", "1", "2") == (21, 1)
    assert answer_and_cache_hits("farther/deep.py", "return 1", "return 2") == (22, 0)
    assert answer_and_cache_hits("farther/numbers.py", "10", "20") == (42, 0)


LATER_NUMBAS = {
    "is another release": "import numba; numba.version_info = (9, 0); del codegen.JITCodeLibrary",
    "lacks a class": "del caching.CompileResultCacheImpl",
    "lacks an option": "del cpu.CPUTargetOptions.__mro__[1]._nrt",
    "takes other arguments": "caching.Cache.__init__ = lambda self, function, more: None",
    "fails to load": "caching.Cache._load_overload = None",
    "makes its keys elsewhere": """
caching.Cache._load_overload = lambda self, sig, context: (
    (data := self._cache_file.load(sig)) and self._impl.rebuild(context, data))
caching.Cache._save_overload = lambda self, sig, data: self._cache_file.save(sig, self._impl.reduce(data))
""",
}


@pytest.mark.long
@pytest.mark.parametrize("change", LATER_NUMBAS.values(), ids=LATER_NUMBAS)
def test_a_numba_with_other_internals_still_gives_the_answer_of_todays_source(tmp_path, change):
    def answer():
        script = f"from numba.core import caching, codegen, cpu\n{change}\n{SCRIPT}"
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path).split()[0]

    write_files(tmp_path)
    assert answer() == b"21"
    (tmp_path / "farther/numbers.py").write_text("BASE = 20\n")
    assert answer() == b"41"


def test_of_two_processes_that_need_a_kernel_at_once_one_compiles_it_and_the_other_loads_it(tmp_path):
    write_files(tmp_path)
    script = f"import near.caller; print(flush=True); input()\n{SCRIPT}"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    both = [subprocess.Popen([sys.executable, "-B", "-c", script], cwd=tmp_path, **pipes) for _ in range(2)]
    for process in both:
        process.stdout.readline()
    for process in both:
        process.stdin.write("\n")
    assert sorted(process.communicate()[0] for process in both) == ["21 0\n", "21 1\n"]
