import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from byzenv.base.errors import InputError
from byzenv.instances.readers.prophets import read_prophet

COIN = {"values": [0, 1], "probabilities": [0.9, 0.1]}
EMPIRICAL = [([4, 7], [2 / 3, 1 / 3], 1), ([2.5], [1], 1)]


def distributions(instance):
    return [(group.values.tolist(), group.probabilities.tolist(), group.count) for group in instance.groups]


@pytest.fixture
def read(tmp_path):
    def read_saved(text, **options):
        (tmp_path / "instance").write_text(text)
        return read_prophet(tmp_path / "instance", **options)

    return read_saved


def test_a_file_and_a_dict_state_the_same_instance(read):
    document = {"format": 1, "Budget": [2, 3], "items": [{**COIN, "size": [1, 0.5], "count": 10}]}
    for instance in (read_prophet(document), read(json.dumps(document))):
        assert distributions(instance) == [([0, 1], [0.9, 0.1], 10)]
        assert (instance.budget.tolist(), instance.groups[0].size.tolist()) == ([2, 3], [1, 0.5])


def test_a_scipy_distribution_is_passed_on():
    exponential = stats.expon()
    instance = read_prophet({"items": [{"distribution": exponential}]})
    (group,) = instance.groups
    assert (group.distribution, group.values, group.size, group.count) == (exponential, None, None, 1)
    assert instance.budget is None


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"items": []}, "at least one item"),
        ({"items": [COIN], "format": 2}, "upgrade"),
        ({"items": [COIN], "budget": 0}, "above 0"),
        ({"items": [COIN], "budget": [1, 2]}, "one for each"),
        ({"items": [COIN, {**COIN, "size": [1, 1]}]}, r"items\[1\].*same length"),
        ({"items": [{**COIN, "values": [0, -1]}]}, r"items\[0\].values\[1\].*negative"),
        ({"items": [{**COIN, "values": [0, True]}]}, "must be a number"),
        ({"items": [{**COIN, "values": [0, 10**400]}]}, "must be a number"),
        ({"items": [{**COIN, "values": [1]}]}, "1 values but 2"),
        ({"items": [{**COIN, "probabilities": [90, 10]}]}, "add up to 100"),
        ({"items": [{**COIN, "count": 1.5}]}, "whole number"),
        ({"items": [{**COIN, "count": 6_000_000}] * 2}, "12,000,000 items"),
        ({"items": [{**COIN, "cuont": 2}]}, "unknown key"),
        ({"items": [{"distribution": "expon"}]}, "frozen"),
        ({"items": [{"distribution": stats.norm()}]}, "never be negative"),
        ({"items": [{"distribution": stats.pareto(1)}]}, "finite mean"),
    ],
)
def test_bad_instances_are_refused(document, cause):
    with pytest.raises(InputError, match=cause):
        read_prophet(document)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n4,2.5\n7,2.5\n4,2.5\n",
        "4,2.5\n7,2.5\n4,2.5\n",
        ",0,1\n0,4,2.5\n1,7,2.5\n2,4,2.5\n",
        "run,101,205\n1,4,2.5\n2,7,2.5\n3,4,2.5\n",
        "Year;2024\n\nWhen;Run;a;b\n01.02.2024;1;4;2,5\n02.02.2024;2;7;2,5\n03.02.2024;3;4;2,5\n",
    ],
)
def test_each_column_of_past_samples_is_an_item(read, text):
    assert distributions(read(text)) == EMPIRICAL


def test_python_samples():
    samples = np.array([[4, 2.5], [7, 2.5], [4, 2.5]])
    assert distributions(read_prophet(samples)) == EMPIRICAL
    assert distributions(read_prophet(pd.DataFrame(samples).assign(id=range(3)))) == EMPIRICAL
    assert distributions(read_prophet(samples[:, 0])) == EMPIRICAL[:1]
    with pytest.raises(InputError, match=r"row 0, column '1'.*missing"):
        read_prophet(samples * [1, np.nan])


def test_a_value_column_is_one_distribution(read):
    instance = read("cost,value\n1,4\n2,7\n2,4\n")
    assert distributions(instance) == EMPIRICAL[:1]
    assert "'cost'" in instance.notes[0]
    assert distributions(read("cost,bid\n1,4\n2,7\n2,4\n", value_column="bid")) == EMPIRICAL[:1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,\n", "row 3, column 'b'.*missing"),
        ("a,b\n1,x\n3,y\n4,5\n", "row 2, column 'b'"),
        ("0,1,2\n5,6,7\n", "column numbers or data"),
        ("value,probability\n1,0.9\n5,0.1\n", "equally likely"),
        ("price,size\n1,2\n", "looks like sizes"),
        ("id,name\n1,a\n", "no column of samples"),
    ],
)
def test_doubtful_samples_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
