"""Numba's cache of one function, with our fingerprint in its keys, and readable on a read-only disk."""

from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache

from roundsman.kernels.fingerprint import fingerprint

_LOCATORS: Any = CompileResultCacheImpl._locator_classes
"""Numba's ways to choose a cache folder, in its order of preference. The first is NUMBA_CACHE_DIR."""


def _without_write_check(locator: type) -> type:
    """Vary one of Numba's ways to choose a cache folder, so that it accepts a folder that is read-only."""
    return type(f"ReadOnly{locator.__name__}", (locator,), {"ensure_cache_path": lambda self: None})


class _FilledFolder(_LOCATORS[0]):  # type: ignore[misc]
    """NUMBA_CACHE_DIR, if kernels were compiled into it, as in the image. It may be read-only by now."""

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).stat()


class _CacheFolders(CompileResultCacheImpl):
    """Numba's choice of folder. It takes the first that is writable, and would raise if there were none."""

    _locator_classes: Any = (_FilledFolder, *_LOCATORS, *map(_without_write_check, _LOCATORS))


class FingerprintedCache(FunctionCache):
    """The key is made at the first call, when every global name is bound."""

    _impl_class = _CacheFolders
    _has_made_key = False

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        """Refuse what a Numba that no longer asks for our key has found: it may be out of date."""
        loaded = super().load_overload(*arguments, **options)
        if not self._has_made_key:
            raise NotImplementedError("this Numba makes its keys in another way")
        return loaded

    def _index_key(self, *arguments: Any, **options: Any) -> Any:
        self._has_made_key = True
        return *super()._index_key(*arguments, **options), fingerprint(self._py_func)
