"""Machines that never broke come from an asset list or a count, and are asked about without either."""

import json

import pytest

from tests.logs.synthetic import HEADER, as_csv, as_workbook, fitted, plant_log, refusal_of
from tests.support.plants import code_set

ORDERS = plant_log(28, machines=60, repairmen=9, uptime=900)
LOG = [HEADER, *ORDERS]
MACHINES = [[f"M{number:02}", "van" if number > 45 else "bus"] for number in range(1, 61)]
LISTED = [["Asset", "Asset class"], *MACHINES]
LISTS = {
    "csv": as_csv(LISTED),
    "workbook with a title": as_workbook(Assets=[["All our vehicles"], [], *LISTED]),
    "json": json.dumps([{"id": name, "type": group} for name, group in MACHINES]).encode(),
    "no header": as_csv(MACHINES),
    "other spellings": as_csv(
        [["Tag", "Category"], *([f"m-0{name[1:]}", kind] for name, kind in MACHINES)], ";"
    ),
    "more columns, repeats and a total": as_csv(
        [["Year", *LISTED[0]], *([2001, *row] for row in MACHINES * 2), ["", "Total", ""]], "\t", "utf-16"
    ),
}


def rate_of(plant):
    return sum(
        group.count / (group.uptime.mean_time + group.repair_time.mean_time) for group in plant.machines
    )


@pytest.mark.parametrize("how", LISTS)
def test_an_asset_list_gives_the_groups_and_their_sizes(how):
    result = fitted(LOG, assets=LISTS[how])
    assert [(group.name, group.count) for group in result.requests.plant.machines] == [
        ("bus", 45),
        ("van", 15),
    ]
    assert {name: len(members) for name, members in result.machines_by_group.items()} == {
        "bus": 45,
        "van": 15,
    }
    assert rate_of(result.requests.plant) == pytest.approx(result.observed.breakdown_rate, rel=0.03)
    assert (result.settled, result.machines_listed) == (True, 60)


def test_a_logged_machine_that_the_list_lacks_is_a_question():
    assets = as_csv([row for row in LISTED if row[0] != ORDERS[0].machine])
    result = fitted(LOG, assets=assets)
    assert [f'"{ORDERS[0].machine}"' in question.question for question in result.questions] == [True]
    again = fitted(LOG, assets=assets, **result.form)
    assert (again.settled, again.machines_listed, again.requests) == (True, 60, result.requests)


@pytest.mark.parametrize("assets", [b"", b"PK\x03\x04", b"Asset\n", b"Asset\nX1\nX2\n"])
def test_a_list_that_is_of_no_use_is_refused(assets):
    assert refusal_of(LOG, assets=assets).pointers == ["/assets"]


def test_many_machines_that_broke_once_suggest_unseen_ones():
    result, stated = fitted(LOG), fitted(LOG, machine_count=60)
    assert [question.code for question in result.questions] == ["unseen_machines"]
    assert fitted(LOG, **result.form).settled
    assert (stated.settled, stated.requests.plant.machines[0].count) == (True, 60)
    assert rate_of(stated.requests.plant) == pytest.approx(stated.observed.breakdown_rate, rel=0.03)
    assert refusal_of(LOG, machine_count=5).pointers == ["/machine_count"]


def test_a_count_is_shared_among_the_groups_of_the_log():
    log = [[*HEADER, "Machine type"], *([*o, "AB"[o.machine > "M08"]] for o in plant_log(100))]
    result = fitted(log, machine_count=18)
    assert [group.count for group in result.requests.plant.machines] == [12, 6]
    assert "groups_assumed" in code_set(result)


def test_a_count_gives_a_plant_where_the_log_names_no_machine():
    result = fitted([HEADER[1:], *(order[1:] for order in plant_log(500))], machine_count=12)
    [group] = result.requests.plant.machines
    assert (group.count, group.uptime.mean_time, result.uptime) == (12, pytest.approx(30, rel=0.1), None)
