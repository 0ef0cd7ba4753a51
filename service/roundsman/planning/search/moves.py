"""The moves that lead from a choice to those near it.

A variable moves alone by one level, by a whole team, or in a long range by a long stride. Two variables move
together only if something couples them: shared work, shared hours or a shared cap. Each is paired with a few
such partners, so the number of moves grows with the number of variables, and not with its square.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from roundsman.planning.search.question import Move, Question
from roundsman.planning.search.variables import Choice, moved, with_level

_PARTNERS = 3
"""Each variable is paired with so many of those that follow it. For up to seven, that is every pair."""
_LARGEST_EXCHANGE = 1000
_MOST_OPTIONS_LISTED = 20
_LONGEST_STRIDE = 1 / 8
"""As a share of a varied range, or of the present number of people or spares."""
_SHORTER = 4
_FEW_PEOPLE = 5


class Moves:
    """The moves of some of a question's variables."""

    def __init__(self, question: Question, indices: Sequence[int] | None = None) -> None:
        self._question, self._variables = question, question.variables
        self._indices = range(len(self._variables)) if indices is None else indices

    def step(self, changes: dict[int, int]) -> Choice:
        """Make the step that changes some variables, given by index, by so many levels."""
        return tuple(changes.get(index, 0) for index in range(len(self._variables)))

    def along(self, step: Choice) -> Move:
        """Make the move that repeats a step. A repeated step stops at the bounds."""

        def move(choice: Choice, times: int) -> Choice:
            there = moved(choice, step, times)
            return there if abs(times) == 1 else self._question.within_bounds(there)

        return move

    @cached_property
    def single(self) -> list[Move]:
        """One more or one fewer of any variable, or of its smallest team; or any other value of an option."""
        moves = []
        for index in self._indices:
            variable = self._variables[index]
            if variable.kind == "option":
                moves += [_to_level(index, level) for level in range(variable.high + 1)]
            else:
                moves += self._both_ways(*({index: by} for by in sorted({1, variable.teams[0]})))
        return moves

    @cached_property
    def transfers(self) -> list[Move]:
        """One fewer of a variable and one more of its partner."""
        return self._both_ways(*({one: 1, other: -1} for one, other in self._pairs))

    def longer(self, choice: Choice) -> list[Move]:
        """Moves that get past a flat stretch or along the edge of a target.

        These are larger teams, more or fewer of two partners together, such as a team and a bay, a whole team
        moved, and exchanges that keep the cost, such as one repairman for three spares. Where people
        are many and can work alone, the cost has no flat stretches.
        """
        variables = self._variables
        lumpy = [
            index
            for index in self._indices
            if (variable := variables[index]).kind != "people"
            or variable.teams[0] > 1
            or variable.value(choice[index]) <= _FEW_PEOPLE
        ]
        steps = [{index: team} for index in lumpy for team in variables[index].teams[1:]]
        for one, other in (pair for pair in self._pairs if set(pair).intersection(lumpy)):
            teams = variables[one].teams, variables[other].teams
            for own, its in sorted({(teams[0][0], teams[1][0]), (teams[0][-1], teams[1][-1])}):
                steps += [{one: own, other: its}, {one: own, other: -its}]
        exchanges = [self.along(self.step(step)) for step in self._exchanges()]
        return self._both_ways(*steps) + exchanges

    def strides(self, choice: Choice) -> Iterator[list[Move]]:
        """Give ever shorter strides for the variables with many levels, where chance hides a single step."""
        lengths = {
            index: int(_LONGEST_STRIDE * (choice[index] if one.values is None else one.high))
            for index in self._indices
            if (one := self._variables[index]).kind != "option"
        }
        while lengths := {index: length for index, length in lengths.items() if length > 1}:
            yield self._both_ways(*({index: length} for index, length in lengths.items()))
            lengths = {index: length // _SHORTER for index, length in lengths.items()}

    @property
    def has_unpaired_partners(self) -> bool:
        """Whether there are too many variables for every pair to have its moves."""
        return len(self._indices) > 2 * _PARTNERS + 1

    def neighbours(self, choice: Choice) -> list[Choice]:
        """List the choices one step away: a `single` move, or one open number moved to another."""
        found = [move(choice, 1) for move in self.single]
        for index in self._indices:
            if self._variables[index].kind == "option":
                found = [one for one in found if abs(one[index] - choice[index]) <= _MOST_OPTIONS_LISTED]
        for one, other in self._pairs:
            if self._variables[one].key is None and self._variables[other].key is None:
                found += [moved(choice, self.step({one: 1, other: -1}), way) for way in (1, -1)]
        return [one for one in found if one != choice and self._question.allows(one)]

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        indices, pairs = list(self._indices), set()
        for at, one in enumerate(indices):
            partners = (
                other for other in indices[at + 1 :] + indices[:at] if self._question.are_coupled(one, other)
            )
            pairs |= {(min(one, other), max(one, other)) for other in islice(partners, _PARTNERS)}
        return sorted(pairs)

    def _exchanges(self) -> Iterator[dict[int, int]]:
        """Trade one of a dear variable for just under, or just over, its worth in a cheap one."""
        for pair in self._pairs if self._question.targets else ():
            costs = {index: self._cost_of_a_level(index) for index in pair}
            cheap, dear = sorted(pair, key=costs.__getitem__)
            if costs[cheap] and 1 < (worth := costs[dear] / costs[cheap]) < _LARGEST_EXCHANGE:
                yield from ({dear: -1, cheap: by} for by in {math.ceil(worth) - 1, math.floor(worth)})
                yield from ({dear: 1, cheap: -by} for by in {math.floor(worth) + 1, math.ceil(worth)})

    def _cost_of_a_level(self, index: int) -> float:
        one = self._variables[index]
        if not one.cost or one.low == one.high:
            return 0.0
        return float(one.cost * (one.value(one.high) - one.value(one.low)) / (one.high - one.low))

    def _both_ways(self, *changes: dict[int, int]) -> list[Move]:
        steps = [self.step({at: way * by for at, by in one.items()}) for one in changes for way in (1, -1)]
        return list(map(self.along, steps))


def _to_level(index: int, level: int) -> Move:
    return lambda choice, _: with_level(choice, index, level)
