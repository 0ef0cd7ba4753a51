"""The one kind of record that the plain simulator uses, and its exact numbers."""

import math
from fractions import Fraction
from types import SimpleNamespace


class Thing(SimpleNamespace):
    """A machine, job, crew or the like: named fields, equal only to itself, and usable as a key."""

    __eq__, __hash__ = object.__eq__, object.__hash__
    __repr__ = object.__repr__


def new_kind(work, fields, group=None):
    """Describe a kind of job. Its `work` is `breakdowns`, `planned_work` or `backlog`."""
    return Thing(work=work, is_mode=work == "breakdowns", fields=fields, group=group, window=None)


def exact(number):
    """Read a float as the decimal that was meant, so that 0.1 + 0.2 is 0.3. Whole numbers stay `int`."""
    if number == math.inf:
        return number
    fraction = Fraction(f"{number:.14g}") if isinstance(number, float) else Fraction(number)
    return fraction.numerator if fraction.denominator == 1 else fraction


def share(amount, whole):
    """Divide, or give None where there is nothing to divide by."""
    return amount / whole if whole else None
