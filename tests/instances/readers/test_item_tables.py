import pytest

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_ROWS
from byzenv.instances.readers import delimited
from byzenv.instances.readers.items import read_items


@pytest.fixture
def read(tmp_path):
    def read_saved(text, **options):
        (tmp_path / "items.csv").write_bytes(text.encode())
        return read_items(tmp_path / "items.csv", **options)

    return read_saved


@pytest.mark.parametrize(
    "text",
    [
        "value,size\n1250.5,2\n7,0.25",
        "value\tsize\r\n1250.5\t2\r\n7\t.25\r\n",
        "value   size\n 1250.5  2\n 7   0.25\n",
        "value;size\n1250,5;2\n7;0,25\n",
        "sep=;\nvalue;size\n1.250,5;2\n7;0,25\n",
        "value;size\n1\u00a0250,5 €;2\n7 €;0,25\n",
        'value,size\n"$1,250.50",2\n$7,2.5E-1\n',
        "Requests, by value, 2024\n\n Value , SIZE \n1250.5, 2\n,\n\n7, 0.25\n\n",
        "Weight (kg),Value (USD),\n2,1250.5,\n0.25,7,\n",
        "value,size\n1250.5,2,\n7,0.25,\n",
        ',RequestID,size_id,note,value,size\n0,11,5,"a,\nb",1250.5,2\n1,12,6,Total Recall,7,0.25\n',
        "value,size,size class\n1250.5,2,large\n7,0.25,small\n",
    ],
)
def test_tables_as_people_save_them_give_the_clean_result(read, text):
    items = read(text)
    assert (items.values.tolist(), items.sizes.tolist()) == ([1250.5, 7], [[2], [0.25]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title\nvalue,size\n\n1,2\n3,-4\n", "row 5, column 'size': -4 is negative"),
        ("value,size\n1,2\n,4\n", "row 3, column 'value': the number is missing"),
        ('value\n1\n""\n2\n', "row 3, column 'value': the number is missing"),
        ("value\n1\nNaN\n", "row 3.*missing"),
        ("value\n1\ninf\n", "row 3.*not finite"),
        ("value\n1e999\n", "row 2.*not finite"),
        ("value\n1e101\n", "row 2.*above the limit"),
        ("value\n1_000\n", "row 2.*not a number"),
        ("value\n$1\n€2\n", "row 3.*one currency"),
        ("value;size\n1.234;2\n", "row 2, column 'value': '1.234' is ambiguous.*decimal="),
        ('value,size\n5,1\n"1,234",2\n', "row 3, column 'value': '1,234' is ambiguous"),
        ("value;size\n1,5;2\n2.5;1\n", "row 3.*one decimal mark"),
        ("value,size\n1,2\n1,5,2\n", "row 3.*3 cell"),
        ("value,size\n1,5,2\n", "row 2.*3 cell"),
        ("value,size,note\n1,2,a\n1,5,2,\n", "row 3.*4 cell"),
        ("value,size\n1,2\n3\n", "row 3.*1 cell"),
        ('name,value\n"a,1\nb,2\n', "row 2.*quotation mark"),
        ("name,value\na,1\nb,5\nGrand Total:,7\n", "row 4, column 'name'.*totals"),
        ("name,value\na,1\nb,5\nEast total,6\nc,2\n", "row 4.*totals"),
        ("name,value\na,1\nb,5\nAverage,3\n", "row 4.*summary"),
        ("id,value\n1,1\n2,5\n,6\n", "row 4.*totals"),
        ("value,size\n1,2\n5,1\n2,2\n8,5\n", "row 5.*totals"),
        ("value,size\nn/a,1\nvalue,size\n1,2\n", "row 2.*missing"),
        ("value,cpu\n1,2\n", "column 'cpu'.*size_columns=cpu"),
        ("value,Value\n1,2\n", "columns 1 and 2"),
        ("value,size,Size\n1,2,3\n", "columns 2 and 3"),
        ("value,size\n1,large\n", "row 2, column 'size'"),
        ("price,size\n1,2\n", "'price', 'size'.*value_column"),
        ("5,2\n7,3\n", "header row"),
        ("value,size\n", "no rows"),
        ("\n", "is empty"),
    ],
)
def test_doubtful_tables_are_refused_with_place_and_cause(read, text, cause):
    with pytest.raises(InputError, match=rf"items\.csv.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("value;size\n1.234;2", ".", 1.234),
        ("value;size\n1.234;2", ",", 1234),
        ("value;size\n1.234;0,5", None, 1234),
        ("value;size\n1,234;0,5", None, 1.234),
        ("value,size\n1.234,2", None, 1.234),
        ("value\n1,5", None, 1.5),
        ("1.5\n2\n", None, 1.5),
    ],
)
def test_the_decimal_mark_is_given_or_shown_by_other_cells(read, text, decimal, value):
    assert read(text, decimal=decimal).values[0] == value


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("id,value\n7,1\n", "ignored column 'id'"),
        ("My list\nvalue\n1\n", "'My list'"),
        ("value\n1\n\n5\n", "first row 3"),
        ("value\n1\n2\n3\n", "sum of the rows above"),
        ("value\n950\n1.234\n", "decimal=,"),
    ],
)
def test_whatever_is_skipped_or_assumed_is_noted(read, text, note):
    assert note in " ".join(read(text).notes)


def test_columns_can_be_named(read):
    text = "id,Bid Price,cpu,ram,size\n1,5,2,3,9\n"
    items = read(text, value_column="bid price", size_columns="RAM, id")
    assert (items.values.tolist(), items.sizes.tolist(), items.size_names) == ([5], [[3, 1]], ("ram", "id"))
    assert "'cpu', 'size'" in items.notes[0]
    with pytest.raises(InputError, match=r"no column 'gpu' \(size_columns\)"):
        read(text, value_column="cpu", size_columns=["gpu"])


def test_numbered_sizes_keep_their_numbering(read):
    assert read("size_10,value,size2\n10,1,2\n").sizes.tolist() == [[2, 10]]


def test_games_without_sizes_get_labels_and_ignore_other_numbers(read):
    items = read("From,To,value,cost\n01,b,5,-1\n", label_columns=("from", "to"), sized=False)
    assert items.labels == {"from": ("01",), "to": ("b",)}
    assert items.sizes.shape == (1, 0)
    with pytest.raises(InputError, match="row 2, column 'part'"):
        read("part,value\n,1\n", label_columns=["part"])


def test_a_long_table_keeps_every_row_and_its_number(read):
    text = "name,value\n" + "".join(f"request {i},{i}\n" for i in range(100_000))
    assert read(text).values.tolist() == list(range(100_000))
    with pytest.raises(InputError, match="row 100002,"):
        read(text + "last,-1")


def test_tables_past_the_limits_are_refused(read, monkeypatch):
    with pytest.raises(InputError, match="10,000,001 rows"):
        read("value,size\n" + "1,1\n" * (MOST_TABLE_ROWS + 1))
    with pytest.raises(InputError, match="101 size columns"):
        read("value" + "".join(f",size{i}" for i in range(101)) + "\n1" + ",1" * 101)
    # A lone column is then also tried as a knapsack file, which takes seconds at the real limit.
    monkeypatch.setattr(delimited, "MOST_TABLE_ROWS", 1000)
    with pytest.raises(InputError, match="1,001 rows"):
        read("value\n" + "1\n" * 1001)
