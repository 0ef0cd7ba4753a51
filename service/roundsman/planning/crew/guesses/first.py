"""Put a first guess together: the request's own values, then closed forms, and last the people for it all."""

import math

from roundsman.models import limits
from roundsman.models.decisions.plan import PlanRequest
from roundsman.models.decisions.pointers import Draft
from roundsman.models.plant.form import Plant
from roundsman.planning.crew.guesses.buffers import best_buffer
from roundsman.planning.crew.guesses.demand import demands
from roundsman.planning.crew.guesses.intervals import best_interval
from roundsman.planning.crew.guesses.people import Rosters, Staff, guess_people
from roundsman.planning.crew.guesses.stock import Store
from roundsman.planning.crew.variables import Filled, indices_in
from roundsman.planning.search.question import Question
from roundsman.planning.search.variables import Choice, Variable, moved


def first_guess(question: Question, least: Filled, rosters: Rosters, staff: Staff | None) -> Choice:
    """Guess a level for every variable. With `staff`, crews are sized by solving simplified plants."""
    plant, variables = least.plant, question.variables
    valid, given = _levels_in_the_request(question)
    people = guess_people(question, least, rosters, staff)
    closed_forms = {"interval": best_interval, "buffer": best_buffer, "equipment": _enough_equipment}
    levels = {
        at: closed_forms[one.kind](plant, one) for at, one in enumerate(variables) if one.kind in closed_forms
    }
    if any(one.kind in ("stock", "order_size") for one in variables):
        levels |= Store(question, plant).best_levels()
    for known in (valid | people | levels | given, valid | people | levels, people | valid):
        choice = _with_enough_people(
            question, tuple(known.get(at, one.low) for at, one in enumerate(variables))
        )
        if question.plant(choice):
            break
    return _affordable(question, choice)


def _levels_in_the_request(question: Question) -> tuple[dict[int, int], dict[int, int]]:
    """Give, by the index of each varied field, a level that is valid with the others, and any that was given.

    A field that the caller left out holds the first or the last of its values, so those count as not given.
    """
    request, valid, given = question.request, {}, {}
    if isinstance(request, PlanRequest):
        draft, first = Draft(request), len(request.open_numbers)
        for index, choice in enumerate(request.varied, first):
            variable, value = question.variables[index], draft.get(choice.paths[0])
            values = list(variable.values or ())
            valid[index] = values.index(request.filled_in_full[variable.pointers[0]])
            if value is None or value in (choice.values[0], choice.values[-1]):
                continue
            if choice.is_numeric and isinstance(value, int | float):
                given[index] = variable.level_near(value)
            elif value in values:
                given[index] = values.index(value)
    return valid, given


def _enough_equipment(plant: Plant, variable: Variable) -> int:
    """Give the level with more pieces than the jobs keep busy."""
    (kind,) = indices_in(variable)
    load = sum(one.rate * one.duration for one in demands(plant) if kind in one.need.equipment)
    return variable.level_near(math.floor(load + math.sqrt(load)) + 1)


def _with_enough_people(question: Question, choice: Choice) -> Choice:
    """Add people until every job can be done, if that is what the choice lacks."""
    people, more = tuple(int(variable.kind == "people") for variable in question.variables), 1
    while not question.plant(choice) and more <= limits.REPAIRMEN:
        choice, more = question.within_bounds(moved(choice, people, more)), 2 * more
    return choice


def _affordable(question: Question, choice: Choice) -> Choice:
    """Scale the people down to the cap on wages, if the fewest keep within it."""
    pairs = list(zip(question.variables, choice, strict=True))
    fewest = tuple(one.low if one.kind == "people" else level for one, level in pairs)
    if question.is_affordable(choice) or not question.is_affordable(fewest):
        return choice
    least, wages = (question.certain_costs(one)[0] for one in (fewest, choice))
    share = (question.labor_cap - least) / (wages - least)
    return tuple(low + math.floor(share * (level - low)) for low, level in zip(fewest, choice, strict=True))
