"""Help and usage errors are where a Typer that does not match its Click fails."""

import shlex

import pytest
import typer

from byzenv.cli.commands import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("command", ["", "list", "train", "evaluate", "audit", "harden", "sweep", "report", "optimum"])
def test_every_command_has_help(cli, command):
    code, out, _ = cli(*command.split(), "--help")
    assert (code, out.startswith(f"Usage: byzenv {command}")) == (0, True)


def test_usage_errors_name_the_fault(refusal):
    assert "Missing argument" in refusal("optimum")
    assert "--seed" in refusal("evaluate", "--seed", "many")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_is_in_sentences_and_ends_with_an_example_that_parses(cli, name):
    command = COMMANDS[name]
    for text in (command.help, *(parameter.help for parameter in command.params)):
        sentence = text.partition(" [default")[0]
        assert (sentence[0].isupper(), sentence[-1], len(sentence.split()) > 3) == (True, ".", True)
    program, shown, *arguments = shlex.split(cli(name, "--help")[1].partition("Example:")[2])
    assert (program, shown) == ("byzenv", name)
    command.make_context(name, arguments)
