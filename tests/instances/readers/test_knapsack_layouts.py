from itertools import product
from pathlib import Path

import numpy as np
import pytest

from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items

PUBLIC = Path(__file__).resolve().parents[3].parent / "shared" / "data"
OR_PROBLEM = "3 2 0\n10 20 30.5\n1 2 3\n4 5 6\n7 8\n"
SAC_PROBLEM = "2 3 // two knapsacks\n10 20 30.5\n7 8\n1 2 3\n4 5 6\n\n30\n"
SAC_FILE = f"Some prose, 1994.\nproblem A.DAT\n++++\n1 1 5 2 1 5\n++++\nproblem B.DAT\n++++\n{SAC_PROBLEM}"
PISINGER_CSV = (
    "knapPI_1_3_20_1\nn 2\nc 5\nz 7\ntime 0.00\n1,7,5,1\n2,3,5,0\n-----\n\n"
    "knapPI_1_3_20_2\nn 3\nc 9\nz 20\ntime 0.01\n1,10,4,0\n2,20,6,1\n3,5,8,0\n-----\n\n"
)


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
        (PISINGER_CSV[:-20], {}, "knapPI_1_3_20_2 is truncated"),
        (OR_PROBLEM, {"layout": "Jooken"}, r"none of the layouts tried \(Jooken\)"),
        (OR_PROBLEM, {"layout": "csv"}, "unknown layout.*OR-Library"),
        ("value\n1\n", {"problem": 1}, "one table"),
    ],
)
def test_damaged_files_and_absent_problems_are_refused(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


def problem_in_every_layout():
    rng = np.random.default_rng(0)
    values, sizes = rng.integers(1, 900, 12), rng.integers(1, 60, (12, 3))
    capacities, sets = sizes.sum(axis=0) // 2, np.array(list(product((0, 1), repeat=12)))
    best = (sets @ values)[(sets @ sizes <= capacities).all(axis=1)].max()
    worth, rows, room = (" ".join(map(str, part.ravel())) for part in (values, sizes.T, capacities))
    texts = {
        "OR-Library": f"12 3 {best}\n{worth}\n{rows}\n{room}",
        "OR-Library, unsolved": f"12 3 0\n{worth}\n{rows}\n{room}",
        "SAC-94": f"3 12 // sizes and items\n{worth}\n{room}\n{rows}\n{best} # optimum",
        "SAC-94, unsolved": f"3 12\n{worth}\n{room}\n{rows}",
        "optimum-last": f"12 3\n{worth}\n{rows}\n{room}\n{best}",
    }
    return texts, [values.tolist(), sizes.tolist(), capacities.tolist()]


TEXTS, EXPECTED = problem_in_every_layout()


@pytest.mark.parametrize("title", ["", "Set 5, best value known\n\n"])
@pytest.mark.parametrize("layout", TEXTS)
def test_titles_and_line_breaks_do_not_change_the_reading(read, layout, title):
    for text in (TEXTS[layout], TEXTS[layout].replace(" ", "\n", 1), TEXTS[layout].replace(" ", "\n\n", 2)):
        items = read(title + text.replace("\n\n//", " //"))
        assert [items.values.tolist(), items.sizes.tolist(), items.capacities.tolist()] == EXPECTED
        assert layout.partition(",")[0] in items.notes[0]


def test_two_sound_readings_are_named_and_either_can_be_chosen(read):
    text = "2 3\n5 5 5\n9 9\n4 4 4\n9 9 9\n"
    with pytest.raises(InputError, match=r"layout=SAC-94 gives n=3, d=2; layout=optimum-last gives n=2, d=3$"):
        read(text)
    assert read(text, layout="sac94").capacities.tolist() == [9, 9]
    assert read(text, layout="optimum-last").capacities.tolist() == [9, 9, 9]


def test_a_wrong_stated_optimum_is_pointed_out(read):
    assert "the stated optimum 30 is wrong" in read(SAC_PROBLEM).notes[0]


def test_a_problem_that_lacks_its_last_number_does_not_pass_for_another_layout(read):
    with pytest.raises(InputError, match="several layouts"):
        read(TEXTS["OR-Library"].rpartition(" ")[0])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("3\n0 10 4\n1 20 6\n2 5 8\n9\n", None),
        ("hard one\n3\n1 10 4\n2 20 6\n3 5 8\n9\n", None),
        ("hard one\n3 9\n10 4\n20 6\n5 8\n", None),
        (PISINGER_CSV, 1),
        (PISINGER_CSV, "knapPI_1_3_20_2"),
        (PISINGER_CSV.replace(",", ";").replace("\n", ";;\n"), 1),
    ],
)
def test_single_knapsacks(read, text, problem):
    items = read(text, problem=problem)
    assert (items.values.tolist(), items.sizes.tolist()) == ([10, 20, 5], [[4], [6], [8]])
    assert items.capacities.tolist() == [9]


def test_a_table_or_a_list_that_would_fit_a_layout_stays_one(read):
    assert read("value size\n3 9\n10 4\n20 6\n5 8\n").values.tolist() == [3, 10, 20, 5]
    assert read("1\n3\n5\n5\n5\n9\n4\n4\n4\n").values.tolist() == [1, 3, 5, 5, 5, 9, 4, 4, 4]


@pytest.mark.parametrize(
    "text", ["3 4 5\n1 2\n", "Dear all,\nno data today.\n", "p edge 3 2\ne 1 2\ne 2 3 7\n", "a,b\n1,2\n1,2,3\n"]
)
def test_an_unknown_kind_of_file_is_called_that(read, text):
    with pytest.raises(InputError, match="not recognised") as refusal:
        read(text)
    assert "truncated" not in str(refusal.value) and "quote" not in str(refusal.value)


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
