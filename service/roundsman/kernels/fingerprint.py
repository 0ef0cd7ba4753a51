"""A digest of everything that goes into a kernel's machine code.

A cached kernel holds the machine code of every function that it calls, and the value of every constant that
it reads, but Numba checks only the kernel's own file for changes. The fingerprint covers all that the kernel
can reach through global names, in whatever folder, and the options with which kernels are compiled.
"""

import hashlib
import inspect
import pickle
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy", "scipy", "typing")
"""Not followed: Numba brings its own code for these, and drops its cache when its version changes."""
_FILES_OF_OPTIONS = [str(Path(__file__).with_name(name)) for name in ("__init__.py", "numba_linking.py")]


def fingerprint(function: FunctionType) -> str:
    """Digest a kernel's source function. Every global name that it uses must be bound by now."""
    digest = hashlib.sha256(b"".join(map(_source_digest, _FILES_OF_OPTIONS)))
    for part in _dependencies(function, set()):
        digest.update(part)
    return digest.hexdigest()


def _dependencies(function: FunctionType, seen: set[FunctionType]) -> Iterator[bytes]:
    """Describe a function's source file, its defaults, and in turn all that its code names."""
    if function in seen:
        return
    seen.add(function)
    yield _source_digest(function.__code__.co_filename)
    names = sorted(_names_in(function.__code__))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ())]
    for value in values:  # The list grows while it is read, by the attributes that are named of a module.
        # A compiled function keeps its source function in `py_func`, and an intrinsic in `_defn`.
        value = getattr(value, "py_func", None) or getattr(value, "_defn", value)
        if isinstance(value, ModuleType):
            if not _is_library(value.__name__):
                members = [vars(value)[name] for name in names if name in vars(value)]
                values += [member for member in members if not any(member is known for known in values)]
        elif not callable(value):
            yield pickle.dumps(value, protocol=5)
        elif _is_library(getattr(value, "__module__", None) or type(value).__module__):
            continue
        elif isinstance(value, FunctionType):
            yield from _dependencies(value, seen)
        else:
            yield _source_digest(inspect.getfile(value))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _names_in(code: CodeType) -> set[str]:
    """List the global and attribute names in some code, and in the functions that it defines."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*map(_names_in, inner))


@cache
def _source_digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()
