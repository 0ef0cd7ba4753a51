"""Keep compiled kernels on disk, and let only one process at a time compile each.

The cache only saves time. Where it cannot be written, as on a read-only root without a home folder, what is
already in it is still read. It stands on private classes of Numba, which `numba_cache.py` alone imports. If
those fail in any way, as they may in a later Numba, the kernel is compiled as if there were no cache.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, Literal, TypeAlias

Reason: TypeAlias = Literal["if not cached", "if begun elsewhere"]

has_failed = False
"""Whether this process has failed to use the cache."""
while_preparing: Callable[[], AbstractContextManager[object]] = nullcontext
"""Entered while a kernel is loaded or compiled. A process that times its work sets it to stop the clock."""
_gives_up: Reason | None = None
_depth = 0
"""How many kernels are being prepared, each for the one that calls it."""


class NotCompiled(BaseException):
    """A kernel is not at hand, and `giving_up` is in force. No solver catches this."""


@contextmanager
def giving_up(when: Reason) -> Iterator[None]:
    """Raise `NotCompiled` in place of compiling a kernel, or of waiting for another process that does so."""
    global _gives_up
    _gives_up = when
    try:
        yield
    finally:
        _gives_up = None


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Give the cache to what Numba has made of a function."""
    with _doing_without_on_failure():
        from numba.core.compiler_lock import global_compiler_lock

        from roundsman.kernels.numba_cache import FingerprintedCache

        cache = _ForgivingCache(FingerprintedCache(function))
        lock_file = Path(cache.cache_path, f"{function.__module__}.{function.__name__}.lock")
        load_or_compile = dispatcher.compile

        def in_turn(*arguments: Any, **options: Any) -> Any:
            # Numba's lock comes first, as it does when one kernel calls another, or threads could deadlock.
            with global_compiler_lock, _preparing(), _locked(lock_file):
                return load_or_compile(*arguments, **options)

        dispatcher._cache, dispatcher.compile = cache, in_turn


class _ForgivingCache:
    """Takes any failure to load for a miss, and any failure to save for no harm."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        with _doing_without_on_failure():
            if (loaded := self._cache.load_overload(*arguments, **options)) is not None:
                return loaded
        if _gives_up == "if not cached":
            raise NotCompiled
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with _doing_without_on_failure():
            self._cache.save_overload(*arguments, **options)


@contextmanager
def _preparing() -> Iterator[None]:
    """Enter `while_preparing`, unless the kernel that calls this one has done so."""
    global _depth
    _depth += 1
    try:
        with while_preparing() if _depth == 1 else nullcontext():
            yield
    finally:
        _depth -= 1


@contextmanager
def _locked(file: Path) -> Iterator[None]:
    """Wait for any process that is compiling the kernel. Without a lock, both would compile it."""
    with ExitStack() as held:
        if sys.platform != "win32" and _gives_up != "if not cached":
            import fcntl

            with suppress(OSError):
                try:
                    lock = fcntl.LOCK_EX | (fcntl.LOCK_NB if _gives_up else 0)
                    fcntl.lockf(held.enter_context(file.open("a")), lock)
                except BlockingIOError:
                    raise NotCompiled from None
        yield


@contextmanager
def _doing_without_on_failure() -> Iterator[None]:
    """Swallow a failure of the cache, and log the first."""
    global has_failed
    try:
        yield
    except Exception as error:
        if not has_failed:
            has_failed = True
            is_the_disk = isinstance(error, OSError)
            logging.getLogger(__name__).warning(
                "Compiled solvers cannot be kept (%s), so every start compiles them again. %s",
                error,
                "Set NUMBA_CACHE_DIR to a folder that can be written."
                if is_the_disk
                else "Install the Numba that requirements/runtime.txt names.",
            )
