import pytest

from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items

LP = """\\ Three requests
Maximize
 gain: 10 a + 7 b + 5 c
Subject To
 cpu: 4 a + 3 b + 2 c <= 6
 disk: a + 2.5 c <= 3
Binary
 a b c
End
"""
# In the fixed format, whose names may hold spaces.
MPS = """NAME          REQUESTS
ROWS
 N  cost
 L  cpu
 G  disk
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    job a     cost      -10            cpu       4
    job a     disk      -1
    job b     cost      -7             cpu       3
    job c     cost      -5             cpu       2
    job c     disk      -2.5
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       cpu       6              disk      -3
BOUNDS
 UP BND       job a     1
 UP BND       job b     1
 UP BND       job c     1
ENDATA
"""
FREE_MPS = MPS.replace("job ", "job_")
GAINS = FREE_MPS.replace("cost      -", "cost ")


@pytest.fixture
def read(tmp_path):
    def read_saved(name, text, **options):
        (tmp_path / name).write_text(text, "utf-16")
        return read_items(tmp_path / name, **options)

    return read_saved


@pytest.mark.parametrize(
    ("name", "text", "layout"),
    [
        ("a.lp", LP, None),
        ("a.txt", LP, "lp"),
        ("A.LP", LP.replace("Maximize", "min").replace("10 a + 7 b + 5 c", "- 10 a - 7 b - 5 c"), None),
        ("a.lp", LP.replace("Binary\n a b c", "Bounds\n a <= 1\n b <= 1\n c <= 1"), None),
        ("a.mps", MPS, None),
        ("a.mps", FREE_MPS, None),
        ("a.mps", GAINS.replace("ROWS", "OBJSENSE\n    MAX\nROWS"), None),
        ("a.mps", "*SENSE:Maximize\n" + GAINS, None),
    ],
)
def test_every_way_to_write_a_packing_program(read, capfd, name, text, layout):
    items = read(name, text, layout=layout)
    assert (items.values.tolist(), items.sizes.tolist()) == ([10, 7, 5], [[4, 1], [3, 0], [2, 2.5]])
    assert dict(zip(items.size_names, items.capacities, strict=True)) == {"cpu": 6, "disk": 3}
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Maximize", "Minimize", "minimises, and 'a' costs"),
        ("+ 7 b", "- 7 b", "maximises, and 'b' loses"),
        ("5 c", "5 c + 3", "constant"),
        ("<= 6", ">= 6", "constraint 'cpu'"),
        ("<= 3", "= 3", "constraint 'disk'"),
        ("<= 3", "<= -3", "constraint 'disk'"),
        ("+ 3 b", "- 3 b", "constraint 'cpu'"),
        ("Binary", "General", "variable 'a' does not range from 0 to 1"),
        ("Binary\n a b c", "Bounds\n a <= 1\n -1 <= b <= 1\n c <= 1", "variable 'b'"),
        (LP, "max: 10 a + 7 b;\nroom: 4 a + 3 b <= 6;\nbin a, b;", "not recognised"),
    ],
)
def test_other_programs_are_refused_with_the_reason(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read("a.lp", LP.replace(old, new))


def test_a_quadratic_program_is_refused(read):
    with pytest.raises(InputError, match="quadratic"):
        read("a.mps", FREE_MPS.replace("ENDATA", "QUADOBJ\n    job_a job_a 2\nENDATA"))


@pytest.mark.parametrize("text", [FREE_MPS[:300], FREE_MPS.replace("cpu       3", "gpu       3")])
def test_no_part_of_a_damaged_program_is_dropped_in_silence(read, text):
    with pytest.raises(InputError, match="not recognised"):
        read("a.mps", text)
