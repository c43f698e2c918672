"""The examples in the docs run as written."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from stable_baselines3 import PPO

from byzenv.attacks.budget import Budget
from byzenv.studies.efforts import EFFORTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BRIEF = "from byzenv.studies import efforts; efforts.EFFORTS['quick'] = 0.005"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def commands(page):
    """The arguments of each byzenv command on a page."""
    lines = "".join(blocks(page, "bash")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("byzenv ")]


def test_start_here():
    for block in blocks("docs/index.md", "python"):
        exec(block, defined := {})
    assert defined["patient"].floor == 0.5


@pytest.mark.long
@pytest.mark.usefixtures("brief_effort")
def test_the_guide_to_your_own_algorithm(cli, monkeypatch):
    rule, *usage = blocks("docs/own-algorithm.md", "python")
    Path("my_rule.py").write_text(rule)
    monkeypatch.syspath_prepend(Path.cwd())
    exec("".join(usage), {})
    del sys.modules["my_rule"]
    assert Path("my-audit/report.html").exists()
    assert cli(*commands("docs/own-algorithm.md")[0])[0] == 1


@pytest.mark.usefixtures("brief_effort", "cli")
def test_the_readme_attacks_your_own_algorithm(capsys):
    exec(blocks("README.md", "python")[1], {})
    assert "The attack places" in capsys.readouterr().out


@pytest.mark.long
def test_the_readme_trains_an_adversary_that_wins(capsys):
    exec(blocks("README.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("<Result 0 ")


@pytest.mark.long
@pytest.mark.usefixtures("brief_effort", "cli")
def test_the_tutorial_on_real_traffic():
    defined = {}
    exec("\n".join(blocks("docs/real-traffic.md", "python")), defined)
    assert 0 < defined["audit"].copies["reds_for_a_tenth"] < 40
    assert defined["hardened"].worst.red_items == "copies"


@pytest.mark.long
@pytest.mark.usefixtures("brief_effort")
def test_the_commands_on_real_traffic(cli):
    exec(blocks("docs/real-traffic.md", "python")[0], {})
    shared = " ".join(re.findall(r'LOG="(?:\$LOG )?(.*)"', blocks("docs/real-traffic.md", "bash")[0])).split()
    assert [cli(name, *shared, *rest)[0] for name, _, *rest in commands("docs/real-traffic.md")] == [0, 0, 0]


@pytest.mark.long
@pytest.mark.usefixtures("brief_effort")
@pytest.mark.parametrize(
    "page", ["attacks", "designs", "hardening", "instances", "learning", "limits", "search", "trainers"]
)
def test_the_commands_of_a_page_run(cli, monkeypatch, page):
    monkeypatch.setitem(EFFORTS, "standard", 0.004)
    monkeypatch.setattr("byzenv.attacks.specs.usual_budget", lambda *_: Budget(0.1))
    shutil.copy(ROOT / "tests" / "opponents" / "exploitable.py", "my_rule.py")
    rows = "".join(f"r{row},{1 + row % 7},{1 + row % 5},{50 + row}\n" for row in range(60))
    Path("requests.csv").write_text(f"request,value,size cpu,size disk\n{rows}")
    found = commands(f"docs/{page}.md")
    assert found
    for arguments in found:
        code, _, error = cli(*arguments)
        assert code == 0, error


@pytest.mark.long
@pytest.mark.usefixtures("brief_effort")
def test_the_commands_on_records(cli):
    shutil.copytree(ROOT / "baselines", "baselines")
    assert [cli(*arguments)[0] for arguments in commands("docs/records.md")] == [0, 0]
    challenge = shlex.split(blocks("docs/records.md", "bash")[-1].splitlines()[-1])[1:]
    done = subprocess.run([sys.executable, *challenge], capture_output=True, text=True)
    assert (done.returncode, done.stdout.startswith("The record stands")) == (1, True)


def test_the_attack_by_hand():
    defined = {}
    exec(blocks("docs/attacks.md", "python")[0], defined)
    assert defined["result"].name == "early_burst"


@pytest.mark.long
def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert one.low > trained.score == audit.worst.score == 0"))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(BRIEF))
    client = NotebookClient(notebook, resources={"metadata": {"path": tmp_path}})
    shown = [
        kind for cell in client.execute().cells for output in cell.get("outputs", ()) for kind in output.get("data", ())
    ]
    assert (shown.count("image/png"), shown.count("text/html")) == (2, 5)


@pytest.mark.long
def test_the_examples_for_other_trainers(tmp_path):
    shutil.copytree(ROOT / "agents", tmp_path / "agents")
    zoo = [*shlex.split(blocks("docs/trainers.md", "bash")[1])[1:], "-n", "64", "-params", "n_steps:4", "batch_size:64"]
    rehearsing = [word.replace("zoo-ppo", "zoo-ppo-rehearsing") for word in zoo]
    for arguments in (["-c", "\n".join(blocks("docs/trainers.md", "python"))], zoo, rehearsing):
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
    assert next(tmp_path.glob("videos/*.mp4")).stat().st_size > 1000
    models = [PPO.load(path) for path in sorted(tmp_path.glob("logs/ppo/*/*-v1.zip"))]
    assert [type(model.action_space).__name__ for model in models] == ["MultiDiscrete", "Discrete"]


def test_the_example_files(answer):
    Path("suite.toml").write_text(blocks("docs/sweeps.md", "toml")[0])
    assert answer("sweep", "suite.toml", "--out", "sweep", "--workers", 1)["cells"] == 8
    for name, text in zip(("plan.json", "raises.json"), blocks("docs/files.md", "json"), strict=True):
        Path(name).write_text(text)
    Path("items.json").write_text(blocks("docs/instances.md", "json")[0])
    packing = ("--env", "ByzantinePacking", "--algorithm", "greedy", "--set", "d=2", "--attack", "plan.json")
    prophet = ("--env", "AugmentedProphet", "--set", "instance=items.json", "--attack", "raises.json")
    assert all(answer("evaluate", *flags, "--episodes", 50)["score"] > 0 for flags in (packing, prophet))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert not re.search(r"<!-- measured: \S+ -->\n<!-- end -->", text)
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", text)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings]
