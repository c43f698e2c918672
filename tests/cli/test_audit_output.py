"""What a person sees of an audit."""

import json
import re
from pathlib import Path

import ids
import pytest

from byzenv.base.figures import figure_text
from byzenv.cli.audit_output import print_audit, print_whole_audit


@pytest.fixture
def audit(answer, brief_effort):
    """This rule's unattacked score depends much on the error of its estimate."""
    game = ("--set", "n=60", "--set", "d=1", "--set", "budget=8", "--set", "instance=uniform")
    return answer("audit", "--env", ids.PACKING, "--algorithm", "interval-lp", *game, "--effort", "quick", "--out", "a")


def test_the_verdict_leads_and_the_rest_fits_one_screen(audit, capsys, monkeypatch):
    worst = audit["worst"]
    calm = {one["estimate"]: one["score"] for one in audit["attacks"] if one["name"] == "none"}
    assert len(set(map(figure_text, calm.values()))) == 2
    verdict = (
        f"scores {figure_text(worst['score'])} under the worst attack found, and {figure_text(calm[worst['estimate']])}"
    )
    wordy = audit | {"warnings": ["a long warning " * 20] * 6, "explanation": "It goes on and on. " * 90}
    for document, columns in ((audit, "80"), (wordy, "80"), (wordy, "40")):
        monkeypatch.setenv("COLUMNS", columns)
        print_audit(document)
        lines = capsys.readouterr().out.splitlines()
        assert len(lines) <= 30
        assert verdict in " ".join(lines[:3])
        assert lines[-1] == f"Report: {Path('a', 'report.html')}"
        assert lines.index("", start := [line.startswith("The strongest") for line in lines].index(True)) == start + 6
    assert re.search(r"The report has \d more warnings", " ".join(lines))
    print_whole_audit(audit)
    whole, page = capsys.readouterr().out, Path("a/report.html").read_text("utf-8")
    assert all(one["name"] in whole for one in audit["attacks"])
    assert verdict in page
    assert not re.search(r"\de[-+]\d", re.sub(r"(?m)^Replay.*|<pre>.*</pre>|<img.*", "", whole + page))
    assert json.loads(Path("a/audit.json").read_text())["worst"] == worst
