"""No edit changes the plant unseen: things keep their identity, and an answer never overwrites the form."""

import copy
import random

import pytest
from jsonpointer import resolve_pointer, set_pointer

from tests.support.calls import one_machine
from tests.support.plants import constant, exponential
from tests.web.driver import expect

pytestmark = pytest.mark.browser

COSTS = {"repairman_cost": 10, "downtime_cost": 100}


def machine(name, uptime=30, **fields):
    return {"name": name, "count": 2, "uptime": exponential(uptime), "repair_time": exponential(1)} | fields


def three_groups():
    return {"repairmen": 2, "machines": [machine("presses"), machine("lathes", 40), machine("ovens", 50)]}


def test_a_stopped_machine_and_a_factor_stay_with_their_group(tab):
    scenario = {"scale": {"/machines/1/uptime": 2}}
    tab.open("repairman/forecast", three_groups() | {"horizon": 8, "down": [{}], "scenarios": [scenario]})
    tab.field("/down/0/group").select_option("lathes")
    tab.remove("/machines/0")
    tab.fill({"/machines/0/name": "turning"})
    expect(tab.field("/down/0/group").locator("option:checked")).to_have_text("turning")
    sent = tab.request()
    assert (sent["down"], sent["scenarios"]) == ([{"group": 0}], [{"scale": {"/machines/0/uptime": 2}}])

    tab.remove("/machines/0")
    tab.button("Calculate").click()
    expect(tab.answer.locator(".problem")).to_contain_text("The group that was chosen here is gone")


def test_a_what_if_that_adds_a_group_follows_a_correction_of_the_plant(tab):
    # With a repairman each, a machine is down for 1 / (1 + uptime) of the time: two more at 100 cost 20.
    tab.open("repairman/evaluate", {"repairmen": 9, "machines": [machine("presses", 19)]} | COSTS)
    tab.calculate()
    tab.button("What if…").click()
    tab.button("+ Add a group").click()
    group = "/scenarios/0/set/machines/1"
    tab.fill({f"{group}/count": 2, f"{group}/uptime/mean": 9, f"{group}/repair_time/mean": 1})
    tab.button("As it is").click()
    tab.fill({"/base/machines/0/uptime/mean": 1})
    tab.calculate()
    expect(tab.sentence).to_have_text("“What-if 1” costs 20 more per hour than the plant as it is.")


def test_going_on_from_an_answer_keeps_all_that_was_typed(tab):
    group = machine("presses", spare_cost=3, max_spares=2, targets={"min_availability": 0.5})
    request = {"machines": [group], "max_repairmen": 4} | COSTS
    tab.open("repairman/plan", request)
    for step in ("What if…", "Use this roster"):
        tab.calculate()
        request["downtime_cost"] += 1
        tab.fill({"/downtime_cost": request["downtime_cost"]})
        tab.button(step).click()
        tab.page.go_back()
        expect(tab.page.locator("#question")).to_have_value("repairman/plan")
        assert tab.request() == request


def test_a_staffing_leaves_the_plants_crews_alone(tab):
    shifts = {"periods": [{"from": "06:00", "to": "18:00", "repairmen": 2}]}
    plant = {"machines": [machine("presses")], "crews": [{"name": "fitters", "shifts": shifts}]} | COSTS
    tab.open("repairman/evaluate", plant)
    for step in ("What if…", "Set it beside your roster"):
        tab.ask("How many repairmen?")
        tab.calculate()
        tab.button(step).click()
        tab.ask("How does this crew cope?")
        assert tab.request() == plant


def test_stations_without_a_name_are_named_by_where_they_stood(tab):
    uptimes = [10, 200, 300, 15]
    stations = [{"uptime": exponential(uptime), "repair_time": constant(2)} for uptime in uptimes]
    tab.open("patrol/layout", {"stations": stations, "travel_times": 1})
    tab.calculate()
    listed = [row[1] for row in tab.rows("The best order")]
    assert listed != sorted(listed)
    moved = tab.calculate("Use this order").post_data_json["stations"]
    assert [(station["name"], station["uptime"]["mean"]) for station in moved] == [
        (name, uptimes[int(name[-1]) - 1]) for name in listed
    ]


def test_the_whole_plant_is_saved_with_every_questions_settings(tab):
    forecast = one_machine(name="mill") | {"horizon": 8, "scenarios": [{"set": {"/repairmen": 2}}]}
    tab.open("repairman/forecast", forecast)
    tab.ask("How many repairmen?")
    tab.fill({"/targets/max_mean_wait": 2})
    saved = tab.save("Hall 3", "Save the whole plant").path().read_text()
    tab.start_afresh()
    tab.visit(tab.home)
    tab.open_file("Hall 3.json", saved)
    assert tab.request()["targets"] == {"max_mean_wait": 2}
    tab.ask("What will the next hours bring?")
    assert tab.request() == forecast


# The property. Each thing's name starts with a tag that no edit changes. What a request means is written out
# by those tags, with every name, index and pointer resolved, so this knows nothing of the page's own ids.

QUESTIONS = ["repairman/forecast", "repairman/compare", "repairman/plan", "repairman/evaluate"]
READ_ALL = """async (operations) => {
    const { desks } = await import("./static/js/page.js");
    const { QUESTIONS, placeOf } = await import("./static/js/plants/questions.js");
    const draft = structuredClone(desks.current.draft);
    const read = (name) => QUESTIONS[name].field.read(placeOf(name, draft), []);
    return Object.fromEntries(operations.map((name) => [name, read(name)]));
}"""
ACT = """(acts) => {
    for (const [selector, value] of acts) {
        const control = document.querySelector(selector);
        if (value === undefined) control.click();
        else Object.assign(control, { value }).dispatchEvent(new Event(control.options ? "change" : "input"));
    }
    const places = [...document.querySelectorAll("#fields [data-pointer]")];
    return places.map((one) => [one.dataset.pointer, one.className]);
}"""
"""Click or type without scrolling, which is many times quicker. Give the places of the form that results."""
TYPED = ("count", "mean", "stock", "every", "repairmen", "downtime_cost", "down_for", "name")


def tangled_plant():
    def group(number):
        times = {"uptime": exponential(30), "repair_time": exponential(1)}
        modes = [{"name": f"m{number}{mode}", "uses": {f"p{mode}": 1}} | times for mode in range(3)]
        job = {"name": f"j{number}", "every": 90, "duration": exponential(1), "renews": [f"m{number}2"]}
        return {"name": f"g{number}", "count": 2, "failure_modes": modes, "planned_work": [job]}

    shifts = {
        "periods": [{"name": f"s{n}", "from": "06:00", "to": "14:00", "repairmen": 1} for n in range(3)]
    }
    return {
        "machines": [group(number) | {"needs": ["e1"]} for number in range(4)],
        "parts": [{"name": f"p{n}", "stock": 1, "lead_time": exponential(9)} for n in range(4)],
        "equipment": [{"name": f"e{n}", "count": 1} for n in range(3)],
        "crews": [
            {"name": "c0", "repairmen": 1},
            {"name": "c1", "shifts": shifts},
            {"name": "c2", "repairmen": 1, "call_out": {"members_of": 1}},
        ],
        "down": [{"name": "d0", "group": 2, "failure_mode": "m21"}, {"name": "d1", "group": "g3"}],
        "horizon": 8,
        "scenarios": [{"set": {"/machines/2/count": 5}, "scale": {"/machines/3/failure_modes/1/uptime": 2}}],
    }


def tag(item):
    return item["name"].split()[0]


def tagged(plant, pointer):
    """Write a pointer with tags in place of indices."""
    steps, node = [], plant
    for step in pointer.split("/")[1:]:
        node = node[int(step)] if step.isdigit() else (node or {}).get(step)
        steps.append(tag(node) if step.isdigit() else step)
    return "/" + "/".join(steps)


def facts(plant):
    """Give all that a request says, by tagged pointer. A reference to something that is gone is None."""
    groups = plant["machines"]
    modes = [mode for group in groups for mode in group["failure_modes"]]
    among = {"group": groups, "members_of": plant["crews"], "failure_mode": modes, "renews": modes}
    among |= {"needs": plant.get("equipment", []), "uses": plant.get("parts", [])}

    def resolved(key, value):
        found = among[key][value : value + 1] if isinstance(value, int) else among[key]
        return next((tag(one) for one in found if isinstance(value, int) or one["name"] == value), None)

    def walk(node, at):
        for key, value in node.items():
            if key in among:
                values = value if isinstance(value, list | dict) else [value]
                yield f"{at}/{key}", tuple(resolved(key, one) for one in values)
            elif isinstance(value, dict):
                yield from walk(value, f"{at}/{key}")
            elif isinstance(value, list):
                for item in value:
                    yield from walk(item, f"{at}/{key}/{tag(item)}")
            else:
                yield f"{at}/{key}", value

    return dict(walk(plant, ""))


def plants_of(requests):
    """Give each plant that is asked about, with its factors, by question and what-if."""
    plants = {}
    for question, request in requests.items():
        base = {key: value for key, value in request.get("base", request).items() if key != "scenarios"}
        plants[question, None] = base, {}
        for index, scenario in enumerate(request.get("scenarios", [])):
            plant = copy.deepcopy(base)
            for pointer, value in scenario.get("set", {}).items():
                set_pointer(plant, pointer, value)
            plants[question, index] = plant, scenario.get("scale", {})
    return plants


def meanings(plants):
    return {
        view: facts(plant) | {f"{tagged(plant, at)}/factor": by for at, by in scale.items() if at != "null"}
        for view, (plant, scale) in plants.items()
    }


def edit_at_random(chance, plant, prefix, places, step):
    """Choose an edit. Give its clicks and typing, the tagged pointer that it touches, and its value."""
    inside = [(at.removeprefix(prefix), kind) for at, kind in places if at.startswith(f"{prefix}/")]
    action = chance.choices(["type", "remove", "move", "switch"], [8, 2, 1, 1])[0]
    cards = [at for at, kind in inside if kind == "item" and len(resolve_pointer(plant, at[:-2])) > 2]
    if action == "remove" and cards:
        pointer = chance.choice(cards)
        remover = f'[data-pointer="{prefix}{pointer}"] > .buttons > button:last-child'
        return [[remover]], tagged(plant, pointer), None
    if action == "move":
        return [[f'[data-pointer="{prefix}/crews/1"] > .buttons > button:first-child']], "/nothing", None
    if action == "switch":
        switch = chance.choice(["/crews:on", "/machines/0/failure_modes:on"])
        return [[f'[id="field{prefix}{switch}"]']] * 2, "/nothing", None
    fields = [at for at, _ in inside if at.rpartition("/")[2] in TYPED and resolve_pointer(plant, at, None)]
    pointer = chance.choice(fields)
    holder = resolve_pointer(plant, pointer.rpartition("/")[0])
    value = f"{tag(holder)} no. {step}" if pointer.endswith("/name") else 100 + step
    return [[f'[id="field{prefix}{pointer}"]', str(value)]], tagged(plant, pointer), value


@pytest.mark.parametrize("seed", range(2))
def test_random_edits_never_alter_what_was_not_touched(tab, seed):
    chance = random.Random(seed)
    tab.open("repairman/forecast", tangled_plant())
    tab.ask("What if…?")
    tab.button("+ Add a what-if").click()
    plants, touched_in = plants_of(tab.page.evaluate(READ_ALL, QUESTIONS)), {}
    for step in range(30):
        view = question, what_if = chance.choice(sorted(plants, key=str))
        opening = [["#question", question]]
        if (question, 0) in plants:
            opening.append([f"#scenario-{-1 if what_if is None else what_if}"])
        places = tab.page.evaluate(ACT, opening)
        prefix = "/base" * question.endswith("compare") if what_if is None else f"/scenarios/{what_if}/set"
        before = meanings(plants)
        acts, path, value = edit_at_random(chance, plants[view][0], prefix, places, step)
        tab.page.evaluate(ACT, acts)
        plants = plants_of(tab.page.evaluate(READ_ALL, QUESTIONS))
        touched_in.setdefault(view, set()).add(path)

        for other, after in meanings(plants).items():
            is_reached = other == view or what_if is None
            for key in before[other].keys() | after.keys():
                old, new = before[other].get(key), after.get(key)
                is_touched = f"{key}/".startswith(f"{path}/")
                lost_its_thing = isinstance(old, tuple) and path.rpartition("/")[2] in old and new == (None,)
                assert old == new or (is_reached and (is_touched or lost_its_thing)), (
                    step,
                    view,
                    path,
                    other,
                    key,
                )
            # A plan's numbers of people are its own. Other values reach each what-if that lacks its own.
            is_shared = not path.endswith("/repairmen") or "plan" not in question + other[0]
            has_own = other[1] is not None and path in touched_in.get(other, ())
            has_own |= other == ("repairman/forecast", 0) and path == "/machines/g2/count"
            if value and (
                other == view or (is_reached and is_shared and not has_own and path in before[other])
            ):
                assert after[path] == value, (step, view, path, other)
