"""The examples in the docs run as written."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def test_the_examples_for_other_trainers(tmp_path):
    (tmp_path / "byzenv.yml").write_text(blocks("docs/trainers.md", "yaml")[0])
    zoo = shlex.split(blocks("docs/trainers.md", "bash")[0])[1:]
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
