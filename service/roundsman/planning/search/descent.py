"""Walk downhill from the leader until no nearby choice is better.

This is pattern search (the standard reference is Hooke and Jeeves, 1961, "Direct search solution of numerical
and statistical problems"). All moves of a kind are tried side by side, and those that pay are taken together.
The step is then repeated with a stride that doubles and then halves, so a range of a million takes a few
dozen evaluations. Simple moves come first, and the others only where those no longer pay.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from roundsman.planning.search.question import Move
from roundsman.planning.search.selection import Selection
from roundsman.planning.search.variables import Choice, moved

_LIKELIEST = 2


def descend(selection: Selection) -> None:
    """Move the lead to a choice that no move improves on."""
    while _mend(selection) or any(_poll(selection, moves) for moves in _kinds_of_move(selection)):
        pass


def take_together(selection: Selection, paying: Sequence[Choice]) -> bool:
    """Take the steps to some better choices at once: all, or the best half, and so on. Tell if one led."""
    start, counts = selection.leader, [len(paying)]
    while counts[-1] > 1:
        counts.append(counts[-1] // 2)
    combined = [_combined(start, paying[:count]) for count in counts]
    selection.try_all(combined)
    return any(map(selection.challenge, sorted(combined, key=selection.standing)))


def _kinds_of_move(selection: Selection) -> Iterator[list[Move]]:
    moves = selection.moves
    yield selection.question.joint_moves()
    if selection.is_simulated:
        yield from moves.strides(selection.leader)
    yield moves.single
    yield moves.transfers
    if moves.has_unpaired_partners:
        yield _likely_transfers(selection)
    yield moves.longer(selection.leader)


def _mend(selection: Selection) -> bool:
    missed = [one for one in selection.readings(selection.leader) if one.slack < 0]
    return bool(missed) and selection.challenge(selection.question.mended(selection.leader, missed))


def _poll(selection: Selection, moves: Sequence[Move]) -> bool:
    """Try some moves from the leader, follow those that pay, and tell whether the lead has changed."""
    start, question = selection.leader, selection.question
    move_to = {there: move for move in moves if (there := move(start, 1)) != start and question.allows(there)}
    selection.try_all(list(filter(selection.may_lead, move_to)))
    paying = [one for one in move_to if one in selection.tried and selection.may_lead(one)]
    selection.catch_up(filter(selection.is_better, paying))
    paying = sorted(filter(selection.is_better, paying), key=selection.standing)
    if not paying or not (take_together(selection, paying) or any(map(selection.challenge, paying))):
        return False
    there = selection.leader
    _follow(selection, move_to.get(there) or selection.moves.along(moved(there, start, -1)))
    return True


def _follow(selection: Selection, move: Move) -> None:
    """Repeat a move that has paid, as far as it goes on paying."""
    stride = 1
    while selection.challenge(move(selection.leader, stride)):
        stride *= 2
    while stride > 2:
        stride //= 2
        if not selection.challenge(move(selection.leader, stride)):
            selection.challenge(move(selection.leader, -stride))


def _combined(start: Choice, choices: Sequence[Choice]) -> Choice:
    """Make all the changes of some choices, but for a choice that changes what an earlier one does."""
    levels = list(start)
    for choice in choices:
        changed = [index for index, level in enumerate(choice) if level != start[index]]
        if all(levels[index] == start[index] for index in changed):
            for index in changed:
                levels[index] = choice[index]
    return tuple(levels)


def _likely_transfers(selection: Selection) -> list[Move]:
    """Pair the variables that are best to add to with those that are best to take from, in cost or slack."""
    leader, moves = selection.leader, selection.moves
    near = {(at, way): moved(leader, moves.step({at: way})) for at in selection.focus for way in (1, -1)}
    selection.try_all(list(filter(selection.question.allows, near.values())))
    known = {step: there for step, there in near.items() if selection.tried.get(there)}
    pairs: set[tuple[int, ...]] = set()
    for figures in (
        {step: selection.cost(there) for step, there in known.items()},
        {step: -selection.slack(there) for step, there in known.items() if selection.question.targets},
    ):
        ranked = sorted(figures, key=figures.__getitem__)
        pairs.update(product(*([at for at, its in ranked if its == way][:_LIKELIEST] for way in (1, -1))))
    return [moves.along(moves.step({to: 1, away: -1})) for to, away in sorted(pairs) if to != away]
