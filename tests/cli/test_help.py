"""Help and usage errors are where a Typer that does not match its Click fails."""

import pytest


@pytest.mark.parametrize("command", ["", "list", "train", "evaluate", "audit", "sweep", "report", "optimum"])
def test_every_command_has_help(cli, command):
    code, out, _ = cli(*command.split(), "--help")
    assert (code, out.startswith(f"Usage: byzenv {command}")) == (0, True)


def test_usage_errors_name_the_fault(refusal):
    assert "Missing argument" in refusal("optimum")
    assert "--seed" in refusal("evaluate", "--seed", "many")
