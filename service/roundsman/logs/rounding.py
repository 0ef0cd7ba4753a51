"""Tell the step to which times were rounded."""

import numpy as np

from roundsman.models.base import Floats

_STEPS = (86_400, 3600, 1800, 900, 600, 360, 300, 60, 36, 30, 10, 6, 1, 0.1, 0.01)
"""In seconds. Tenths and hundredths of an hour, and tenths of a minute, are among them."""
_FINEST = 0.001


def rounding_step(seconds: Floats) -> float:
    """Return the longest usual step of which nearly all the lengths are multiples."""
    lengths = seconds[seconds > 0]
    for step in _STEPS if len(lengths) else ():
        if np.mean(np.abs(lengths - step * np.round(lengths / step)) <= min(step / 200, 0.3)) >= 0.97:
            return float(step)
    return _FINEST if len(lengths) else 1.0
