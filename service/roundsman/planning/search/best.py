"""Find the best choice: guess, screen by descent and by bounds, and settle what chance leaves in doubt."""

from collections.abc import Sequence

from roundsman.planning.paired.budget import Budget
from roundsman.planning.paired.trials import settling_periods
from roundsman.planning.search.bounds import Allowance, explore, prove
from roundsman.planning.search.descent import descend
from roundsman.planning.search.question import Question
from roundsman.planning.search.selection import Selection
from roundsman.planning.search.variables import Choice

_EXACT_CHOICES, _EXACT_SIZES = 1500, 100
"""The exact evaluations that may go into the boxes: for a plan, and for staffing."""
_SMALL_PLANT, _LARGE_PLANT = Allowance(choices=150, seconds=2.5), Allowance(choices=12, seconds=2.5)
"""The simulations that may go into the boxes. A large plant has far too many boxes to clear, and its cost is
smooth, so there they only look for a valley far away."""
_SMALL_STEP = 0.02
"""A plant is large if no person costs more than this share of the total."""
_SLOW_SECONDS = 0.01
"""A plant whose evaluation takes longer is worth a careful first guess."""
_TRIALS_PER_VARIABLE, _TRIALS_FOR_SENSITIVITY = 25, 60
"""For the progress: about so many trials go into a search, and into `holds_while` for scaled times."""


def search(question: Question, budget: Budget, to_list: Sequence[Choice] = ()) -> Selection:
    """Search until the leader is the best choice that can be found. The choices `to_list` are all tried."""
    selection = Selection(question, budget)
    guess = question.first_guess(with_care=False)
    if budget.quick_seconds is None and selection.seconds(guess) > _SLOW_SECONDS:
        guess = question.first_guess(with_care=True)
    _start(selection, guess, len(to_list))
    if to_list:
        selection.try_all(to_list)
        settle(selection)
    else:
        improve(selection)
    return selection


def improve(selection: Selection) -> None:
    """Search on from the leader."""
    descend(selection)
    is_known = selection.question.has_one_valley() and selection.meets_targets(selection.leader)
    if not (is_known or selection.is_wide):
        explore(selection, _allowance(selection))
    settle(selection)


def settle(selection: Selection) -> None:
    """Lengthen the runs of the leader and its contenders until no doubt is left that is worth it."""
    while True:
        selection.catch_up(list(selection.tried))
        while sum(map(selection.challenge, list(selection.tried))):
            pass
        descend(selection)
        if not selection.settle_doubts(list(filter(selection.may_lead, selection.tried))):
            return


def is_proven(selection: Selection) -> bool:
    """Try to prove that the leader is the best choice. A better one may take the lead on the way."""

    def leads_exactly() -> bool:
        leading, choice = selection.trial(selection.leader), selection.leader
        return leading is not None and leading.is_analytic and selection.slack(choice, benefit=-1) >= 0

    allowance = Allowance(_EXACT_CHOICES, selection.question.exploring_seconds)
    return leads_exactly() and prove(selection, allowance) and leads_exactly()


def _allowance(selection: Selection) -> Allowance:
    question, leading = selection.question, selection.trial(selection.leader)
    if leading.is_analytic if leading else not selection.is_simulated:
        return Allowance(_EXACT_SIZES if question.is_staffing else _EXACT_CHOICES, question.exploring_seconds)
    wage = max((variable.cost for variable in question.variables if variable.kind == "people"), default=0.0)
    total = leading.figures().measures.cost.total if leading else 0.0
    return _LARGE_PLANT if 0 < wage < _SMALL_STEP * total else _SMALL_PLANT


def _start(selection: Selection, guess: Choice, listed: int) -> None:
    """Lead with a guess, and foretell the work from its trial, for the progress."""
    question, budget = selection.question, selection.budget
    budget.reserved = 1e9  # Nothing is known of the work before the first trial, so that shows no progress.
    selection.lead_with(guess)
    before = budget.spent
    first = selection.trial(guess)
    seconds = budget.spent - before
    budget.reserved = _TRIALS_FOR_SENSITIVITY * seconds * question.request.sensitivity
    if first and first.run:
        budget.reserved += first.seconds_to(2 * settling_periods(first))
    walking = listed + _TRIALS_PER_VARIABLE * (len(selection.focus) if len(selection.focus) > 1 else 0.5)
    budget.expect(seconds * (walking + 2 * len(question.variables) * selection.is_wide))
