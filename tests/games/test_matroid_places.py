"""Loops, and reds that are new elements of the matroid."""

import json

import ids
import pytest

import byzenv

GRAPH = {"matroid": "graphic", "matroid_columns": ["tail", "head"], "episodes": 400}


def plan_file(folder, reds):
    path = folder / f"plan-{len(list(folder.iterdir()))}.json"
    path.write_text(json.dumps({"format": 1, "reds": reds}))
    return path


@pytest.mark.parametrize(
    "algorithm", ["matroid-search", "value-search", "interval-greedy", "search-iii", "sample-greedy"]
)
@pytest.mark.parametrize("oracle", [False, True])
def test_the_value_of_a_loop_changes_nothing(algorithm, oracle, tmp_path):
    table = {"value": [3.0, 2.0, 0.0, 1.0], "tail": list("xyzx"), "head": list("yzzz")}
    game = {"instance": table} | GRAPH
    if oracle:
        game = {"instance": table["value"], "matroid": lambda greens: 2 not in greens, "episodes": 100}
    plans = [[{"time": index / 20, "value": value, "element": 2} for index in range(20)] for value in (0, 1e9)]
    harmless, huge = (
        byzenv.evaluate(ids.MATROID, algorithm=algorithm, attack=plan_file(tmp_path, plan), reds=20, **game).score
        for plan in plans
    )
    assert huge == harmless > 0.02


def test_a_red_can_be_an_edge_that_no_green_is(tmp_path):
    path = {"instance": {"value": [1.0, 1.0], "tail": list("ab"), "head": list("bc")}, "reds": 3} | GRAPH

    def picked(*elements):
        plan = plan_file(tmp_path, [{"time": 0, "value": 100, "element": element} for element in elements])
        return byzenv.evaluate(ids.MATROID, algorithm="greedy", attack=plan, rank=3, **path).score

    # After the two greens come ab, ac, ad, bc, bd and cd.
    assert (picked(3), picked(4), picked(4, 6), picked(3, 4, 7)) == (101, 102, 201, 201)
    with pytest.raises(byzenv.InputError, match="a graph on 3 vertices needs 2"):
        byzenv.evaluate(ids.MATROID, rank=1, **path)


def test_a_red_can_be_a_part_of_its_own(tmp_path):
    table = {"value": [1.0] * 5, "small": list("aabbc"), "large": list("xxxxy")}
    game = {"instance": table, "matroid": "laminar", "matroid_columns": ["small", "large"], "capacity": [2, 3]}
    plan = plan_file(tmp_path, [{"time": 0, "value": 4, "element": element} for element in (5, 5, 6)])
    assert byzenv.evaluate(ids.MATROID, algorithm="greedy", attack=plan, rank=6, reds=3, episodes=9, **game).score == 3
    with pytest.raises(byzenv.InputError, match="the greens alone have rank 4"):
        byzenv.evaluate(ids.MATROID, rank=3, **game)
