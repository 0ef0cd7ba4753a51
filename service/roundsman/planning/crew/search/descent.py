"""Walk downhill from the leader until no nearby choice is better.

A step that pays is repeated with a stride that doubles and then halves, so a range of a million takes a few
dozen evaluations. Steps of one number come first. Where none of them pays, the search tries moves from one
number to another, whole teams, and exchanges that keep the cost, such as one repairman for three spares. The
last follow the edge of a target, where one fewer misses it and one more costs too much.
"""

import math
from collections.abc import Iterator

from roundsman.planning.crew.search.question import Choice, Question, moved
from roundsman.planning.crew.search.selection import Selection

_LARGEST_EXCHANGE = 1000


def descend(selection: Selection) -> None:
    """Move the lead to a choice that no step improves on."""
    question = selection.question
    kinds_of_step = (question.single_steps, question.moves, list(_longer_steps(question)))
    while any(sum(_follow(selection, step) for step in steps) for steps in kinds_of_step):
        pass


def _follow(selection: Selection, step: Choice) -> bool:
    """Take a step as often as it pays, and tell whether it did at all."""
    question, stride = selection.question, 1

    def pays(times: int) -> bool:
        choice = moved(selection.leader, step, times)
        if abs(times) > 1:
            choice = tuple(map(min, map(max, choice, question.low), question.high))
        return selection.challenge(choice)

    while pays(stride):
        stride *= 2
    has_paid = stride > 1
    while stride > 2:
        stride //= 2
        if not pays(stride):
            pays(-stride)
    return has_paid


def _longer_steps(question: Question) -> Iterator[Choice]:
    for index, number in enumerate(question.numbers):
        if number.crew is not None and (team := question.smallest_team(number.crew)) > 1:
            yield from (question.step(index, team), question.step(index, -team))
    if not question.targets:
        return
    for dear, cheap in question.substitutes:
        costs = question.units[dear].cost, question.units[cheap].cost
        if costs[1] and 1 < costs[0] / costs[1] < _LARGEST_EXCHANGE:
            worth = costs[0] / costs[1]
            yield moved(question.step(cheap, math.ceil(worth) - 1), question.step(dear), -1)
            yield moved(question.step(dear), question.step(cheap, math.floor(worth) + 1), -1)
