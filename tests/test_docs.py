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

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BRIEF = "from byzenv.studies import efforts; efforts.EFFORTS['quick'] = 0.005"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.usefixtures("brief_effort")
def test_the_tutorial(cli):
    rule, usage = blocks("docs/own-algorithm.md", "python")
    exec(rule + usage, {})
    assert Path("my-audit/report.html").exists()
    Path("my_rule.py").write_text(rule)
    assert cli(*shlex.split(blocks("docs/own-algorithm.md", "bash")[0])[1:])[0] == 1


@pytest.mark.usefixtures("brief_effort")
def test_the_readme_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(blocks("README.md", "python")[0], {})
    assert "The attack places" in capsys.readouterr().out


@pytest.mark.usefixtures("brief_effort", "cli")
def test_the_tutorial_on_real_traffic():
    defined = {}
    exec("\n".join(blocks("docs/real-traffic.md", "python")), defined)
    assert 0 < defined["audit"].copies["reds_for_a_tenth"] < 40
    assert defined["hardened"].worst.red_items == "copies"


@pytest.mark.long
def test_a_stock_learner_that_rehearses_carries_over_to_another_algorithm(capsys):
    exec(blocks("docs/learning.md", "python")[0], {})
    assert "PPO against dynkin" in capsys.readouterr().out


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
    zoo = [*shlex.split(blocks("docs/trainers.md", "bash")[0])[1:], "-n", "64", "-params", "n_steps:4", "batch_size:64"]
    for arguments in (["-c", "\n".join(blocks("docs/trainers.md", "python"))], zoo):
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
    assert next(tmp_path.glob("videos/*.mp4")).stat().st_size > 1000
    assert list(tmp_path.glob("logs/ppo/*/*.zip"))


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
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
