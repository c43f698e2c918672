from pathlib import Path

import pytest

from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items

PUBLIC = Path(__file__).resolve().parents[3].parent / "shared" / "data"
OR_PROBLEM = "3 2 0\n10 20 30.5\n1 2 3\n4 5 6\n7 8\n"
SAC_PROBLEM = "2 3 // two knapsacks\n10 20 30.5\n7 8\n1 2 3\n4 5 6\n\n30\n"
SAC_FILE = f"Some prose, 1994.\nproblem A.DAT\n++++\n1 1 5 2 1 5\n++++\nproblem B.DAT\n++++\n{SAC_PROBLEM}"


@pytest.fixture
def read(tmp_path):
    def read_saved(text, **options):
        (tmp_path / "problems.txt").write_text(text)
        return read_items(tmp_path / "problems.txt", **options)

    return read_saved


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (f"2\n1 1 0 5 1 2\n{OR_PROBLEM}", 1),
        (f"1 {OR_PROBLEM}".replace("\n", " "), None),
        (f"4\n{OR_PROBLEM * 4}".replace(" ", "\n"), "3"),
        (OR_PROBLEM, 0),
        (SAC_PROBLEM, None),
        (SAC_FILE, 1),
        (SAC_FILE, "b"),
    ],
)
def test_layouts_give_the_same_problem(read, text, problem):
    items = read(text, problem=problem)
    assert items.values.tolist() == [10, 20, 30.5]
    assert items.sizes.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert items.capacities.tolist() == [7, 8]


@pytest.mark.parametrize("solution", ["", "0 1 0\n"])
def test_pisinger(read, solution):
    items = read("3 9\n10 4\n20 6\n5 8\n" + solution)
    assert (items.values.tolist(), items.sizes.tolist()) == ([10, 20, 5], [[4], [6], [8]])
    assert items.capacities.tolist() == [9]


def test_the_first_of_several_problems_comes_with_a_note(read):
    items = read(SAC_FILE, sized=False)
    assert (items.values.tolist(), items.sizes.shape, items.capacities) == ([5], (1, 0), None)
    assert "problem from 0 to 1" in items.notes[0]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (f"2\n{OR_PROBLEM}", {}, "truncated"),
        (f"1\n{OR_PROBLEM} 9", {}, "fit none"),
        (SAC_FILE[:-4], {}, "B.DAT.*truncated"),
        (OR_PROBLEM.replace("20", "2O"), {}, "line 2, column 4: '2O'"),
        (OR_PROBLEM.replace("4", "-4"), {}, "line 4, column 1: -4 is negative"),
        ("2\n5\n3\n4\n1\n7\n", {}, "could be a list of values"),
        (SAC_FILE, {"problem": 2}, "from 0 to 1, or a name"),
        (SAC_FILE, {"problem": -1}, "from 0 to 1"),
        (SAC_FILE, {"label_columns": ["part"]}, "no named columns"),
        ("value\n1\n", {"problem": 1}, "one table"),
    ],
)
def test_damaged_files_and_absent_problems_are_refused(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not beside this checkout")
@pytest.mark.parametrize(
    ("name", "problem", "shape", "first_value", "first_capacity"),
    [
        ("mknap1.txt", 0, (6, 10), 100, 80),
        ("mknap2.txt", "WEING1", (28, 2), 1898, 600),
        ("mknapcb1.txt", 0, (100, 5), 504, 11927),
        ("knapPI_1_100_1000_1", None, (100, 1), 94, 995),
    ],
)
def test_public_files(name, problem, shape, first_value, first_capacity):
    items = read_items(PUBLIC / name, problem=problem)
    assert (items.sizes.shape, items.values[0], items.capacities[0]) == (shape, first_value, first_capacity)
