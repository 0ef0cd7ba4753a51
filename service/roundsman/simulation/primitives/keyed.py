"""Counter-based random numbers: the n-th of a stream depends on the stream's key and on n alone.

So each machine, mode and purpose can have a stream of its own, at the cost of one integer, and one more
repairman or mode leaves every other number as it was. The generator is SplitMix64 (Steele, Lea and Flood,
2014, "Fast splittable pseudorandom number generators"): a fixed scrambling of key + n x an odd constant.
"""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roundsman.kernels import inlined

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR, _SECOND_FACTOR = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def _scrambled(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_FACTOR
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_FACTOR
    return bits ^ (bits >> np.uint64(31))


_scrambled_in_kernel = inlined(_scrambled)


def stream_key(*labels: ArrayLike | str | list[str]) -> NDArray[np.uint64]:
    """Derive keys from a seed and further labels: numbers, names, or arrays of them, which broadcast."""
    key = np.zeros(1, np.uint64)
    for label in labels:
        if isinstance(label, str | list):
            label = [
                _number_of(one) if isinstance(one, str) else one
                for one in np.atleast_1d(np.array(label, object))
            ]
        key = _scrambled(_scrambled(key + _GOLDEN) + np.atleast_1d(label).astype(np.uint64) * _GOLDEN)
    return key


def _number_of(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode(errors="surrogatepass")).digest()[:7])


@inlined
def random_bits(key: Any, number: Any) -> Any:
    """Give 64 random bits: those at this number of this key's stream. They can serve as a key in turn."""
    return _scrambled_in_kernel(np.uint64(key) + (np.uint64(number) + np.uint64(1)) * _GOLDEN)


@inlined
def uniform(bits: Any) -> Any:
    """Turn random bits into a number strictly between 0 and 1."""
    return np.float64(np.int64((bits >> np.uint64(11)) | np.uint64(1))) * 2.0**-53
