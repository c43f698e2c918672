import numpy as np
import pandas as pd
import pytest

from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items

COLUMNS = {"id": [7, 8], "Value": [1.234, 5], "size": [2, 3], "name": ["a", None]}


@pytest.mark.parametrize(
    "source",
    [
        COLUMNS,
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS, index=[5, 2]).convert_dtypes(),
        pd.DataFrame(COLUMNS).astype(object),
        pd.DataFrame(COLUMNS).assign(when=pd.to_datetime(["2024-01-01", "2024-01-02"])),
        {"value": [1.234, "5"], "size": (2, 3)},
        np.array([(1.234, 2), (5, 3)], dtype=[("value", float), ("size", int)]),
        ([1.234, 5], [2, 3]),
        (np.array([1.234, 5]), [[2], [3]]),
    ],
)
def test_python_data_gives_the_same_items(source):
    items = read_items(source)
    assert (items.values.tolist(), items.sizes.tolist()) == ([1.234, 5], [[2], [3]])


@pytest.mark.parametrize("source", [[3, 4], (3, 4), range(3, 5), pd.Series([3, 4]), ([3, 4], None)])
def test_values_alone_have_no_sizes(source):
    items = read_items(source)
    assert (items.values.tolist(), items.sizes.shape) == ([3, 4], (2, 0))


def test_later_changes_to_an_array_do_not_reach_the_items():
    values = np.ones(2)
    items = read_items(values)
    values[0] = 9
    assert items.values[0] == 1


def test_numeric_labels_match_across_integer_and_float_columns():
    items = read_items({"value": [1], "from": [2], "to": [2.0]}, label_columns=["from", "to"])
    assert items.labels == {"from": ("2",), "to": ("2",)}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([1, np.nan], "row 1.*missing"),
        ([1, None], "row 1.*missing"),
        (np.ma.array([1, 2], mask=[False, True]), "row 1.*missing"),
        ([1.234, "0,5"], "one decimal mark"),
        ([True, False], "not a number"),
        ([], "empty"),
        (None, "must be a path"),
        (np.ones((3, 2)), r"shape \(3, 2\)"),
        ([[1], [2, 3]], "equal length"),
        ((np.ones(3), np.ones((2, 3))), "a row for each value"),
        ({"value": [1, 2], "size": [1]}, "make them equal"),
        (pd.DataFrame([[1, 2]], columns=["value", "value"]), "rename one"),
        (pd.DataFrame({"value": [1, 2, 3]}, index=["a", "b", "Total"]), "totals"),
    ],
)
def test_bad_python_data_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        read_items(source)
