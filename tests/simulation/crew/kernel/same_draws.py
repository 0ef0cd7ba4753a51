"""Give the plain simulator the very random numbers that the kernel will draw.

This is all that the two share: the keys of the streams, the place of each number in its stream, and the
functions that turn random bits into a time, which have tests of their own.
"""

import json
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
from pydantic import TypeAdapter

from roundsman.kernels import lean_kernel
from roundsman.models.distributions import Distribution
from roundsman.simulation.primitives import keyed, laws
from roundsman.simulation.primitives.ticks import Clock
from tests.support.plain_plant.things import exact

_LAW = TypeAdapter(Distribution)
_TICKS = 2**36


@lean_kernel
def _bits(key, number):
    return keyed.random_bits(key, number)


@lean_kernel
def _time(tables, bits, age):
    return laws.draw_remaining(tables, 0, bits, age) if age else laws.draw(tables, 0, bits)


@lean_kernel
def _chance(bits):
    return keyed.uniform(bits)


@cache
def _tables(law):
    return laws.law_tables([_LAW.validate_json(law)], Clock(1.0, float(_TICKS)))


def _at(key, *numbers):
    """Follow a stream to one of its numbers, which is the key of a stream in turn."""
    for number in numbers:
        key = np.uint64(_bits(key, number))
    return key


class SameDraws:
    def __init__(self, seed, replication=0):
        self.seed, self.replication, self.counts, self.streams = seed, replication, Counter(), {}

    def __call__(self, law, purpose, unit, kind, age):
        if purpose == "absence":
            return _chance(_at(self._stream("absence", unit.index), *kind))
        ticks = _time(_tables(json.dumps(law)), self._bits_for(purpose, unit, kind), float(age * _TICKS))
        return exact(Fraction(ticks) / _TICKS)

    def _bits_for(self, purpose, unit, kind):
        if purpose in ("work", "parts", "travel", "wrap_up", "call"):
            return self._bits_of_job(purpose, unit, kind)
        earlier = self.counts[purpose, unit, kind]
        self.counts[purpose, unit, kind] += 1
        if purpose == "lead":
            return _at(self._stream("part", unit.fields["name"]), earlier)
        numbers = {"batch": (4 * earlier, 1 << 32), "class": (4 * (earlier + 1) + 3,)}
        return _at(self._source(unit, kind), *numbers.get(purpose, [4 * earlier]))

    def _bits_of_job(self, purpose, job, crew):
        stream, luck = self._source(job.unit, job.kind), 4 * job.number + 2
        match purpose:
            case "work":
                return _at(stream, 4 * job.number + 1)
            case "parts":
                return _at(stream, luck)
            case "travel":
                return _at(stream, luck, (1 << 32) + job.set_outs)
            case "wrap_up":
                return _at(stream, luck, 2 << 32)
        return _at(stream, luck, (3 + crew.index << 32) + job.set_outs)

    def _source(self, unit, kind):
        """Find the stream of a mode on a machine, of planned work on a position, of a backlog or of a queue.

        The random plants name every listed mode, and nothing else.
        """
        if hasattr(unit, "kinds"):
            return (
                self._stream("backlog", f"{unit.index} ")
                if hasattr(unit, "index")
                else self._stream("arrivals")
            )
        group = kind.group
        if kind.is_mode:
            return self._stream(group.index, "mode", f"0 {kind.fields.get('name', '')}", unit.index)
        return self._stream(group.index, "planned", f"{group.planned.index(kind)} ", unit.index)

    def _stream(self, *labels):
        if labels not in self.streams:
            self.streams[labels] = _at(keyed.stream_key(self.seed, *labels)[0], self.replication << 40)
        return self.streams[labels]
