"""Define the commands and their flags. A command's docstring is its help text."""

import contextlib
import importlib
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from byzenv.base.errors import real_number
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from byzenv.base.progress import Interrupted
from byzenv.base.shell import command_line
from byzenv.base.version import VERSION
from byzenv.cli import flags
from byzenv.cli.folders import unused_folder
from byzenv.cli.watchdog import INTERRUPTED
from byzenv.games.catalog import DEFAULT_GAME

app = typer.Typer(
    help="Attack online algorithms with scripted, searched and learned adversaries.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _example(command: str) -> str:
    """Return the end of a command's help text. The mark before it keeps the line from being wrapped."""
    return f"\b\nExample:\n  byzenv {command}"


def _print_version(asked: bool) -> None:
    if asked:
        print(f"byzenv {VERSION}")
        raise typer.Exit


@app.callback()
def _shared_flags(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _run_and_print(work: Callable[[], Document], printer: str, as_json: bool) -> Document:
    """Do the work, print its result as JSON or with the `printer`, "module.function" in this package."""
    # `module:Class` is looked for in the current folder too, as under `python -m`.
    sys.path.append("")
    try:
        # Whatever a user's algorithm prints must not end up in the JSON.
        with contextlib.redirect_stdout(sys.stderr):
            document = work()
    finally:
        sys.path.reverse()
        sys.path.remove("")
        sys.path.reverse()
    if as_json:
        print(json.dumps(document, indent=2, allow_nan=False))
    else:
        module, function = printer.split(".")
        getattr(importlib.import_module(f"{__package__}.{module}"), function)(document)
    return document


def _run_study(study: Callable[[], Any], folder: Path, printer: str, as_json: bool) -> Document:
    """Run a study that writes a folder, and print its result. After Ctrl-C, print what it has and then exit."""
    interrupted = False

    def work() -> Document:
        nonlocal interrupted
        try:
            found = study()
        except Interrupted as stop:
            found, interrupted = stop.result, True
        return found.to_dict() | {"out": str(folder)}

    document = _run_and_print(work, printer, as_json)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    return document


@app.command("list", epilog=_example("list --json"))
def list_everything(as_json: flags.Json = False) -> None:
    """Show the environments, algorithms, attacks and instance families."""
    from byzenv.cli.lookups import catalog_summary

    _run_and_print(catalog_summary, "printing.print_list", as_json)


@app.command(epilog=_example("train --algorithm dynkin --set n=200 --effort quick"))
def train(
    env: flags.Env = None,
    algorithm: flags.Algorithm = None,
    settings: flags.Settings = None,
    options: flags.Options = None,
    learner: Annotated[str | None, Option(metavar="NAME", help="Train with ppo, a2c or sac. [default: ppo]")] = None,
    effort: flags.OptionalEffort = None,
    rollouts: Annotated[
        int | None, Option(metavar="N", help="Train for so many rollouts, whatever the effort.")
    ] = None,
    episodes: flags.Episodes = None,
    seed: flags.OptionalSeed = None,
    out: flags.Out = None,
    resume: flags.Resume = False,
    as_json: flags.Json = False,
) -> None:
    """Train an adversary from scratch. Ctrl-C keeps the best policy so far."""
    from byzenv.studies.train.request import Request, run_training

    words = ["train", *sys.argv[1:]] if sys.argv[0].endswith("train.py") else sys.argv[1:]
    arguments, folder = flags.environment_arguments(algorithm, settings, options), out or unused_folder("train")
    request = Request(env, arguments, learner, effort, rollouts, seed, command_line(["byzenv", *words]))
    _run_study(
        lambda: run_training(request, out if resume else folder, resume, episodes),
        folder,
        "printing.print_training",
        as_json,
    )


@app.command(epilog=_example("evaluate --algorithm dynkin --attack early-high"))
def evaluate(
    attack: Annotated[
        str,
        Option(metavar="A", help="Score this attack. Give a name, a run's folder, a plan file or file.py:function."),
    ] = "none",
    env: flags.Env = None,
    algorithm: flags.Algorithm = None,
    settings: flags.Settings = None,
    options: flags.Options = None,
    episodes: flags.Episodes = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Use so many cores. This never changes the result. [default: all]")
    ] = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
) -> None:
    """Score one attack against one algorithm."""
    from byzenv.attacks.evaluation import evaluate_attack

    arguments = flags.environment_arguments(algorithm, settings, options)
    _run_and_print(
        lambda: evaluate_attack(env, attack, arguments, seed, episodes, threads).to_dict(),
        "printing.print_result",
        as_json,
    )


@app.command(epilog=_example("audit --algorithm dynkin --set n=200 --effort quick"))
def audit(
    env: flags.Env = None,
    algorithm: flags.Algorithm = None,
    settings: flags.Settings = None,
    options: flags.Options = None,
    effort: flags.Effort = "standard",
    families: Annotated[
        str | None, Option(metavar="A,B|all", help="Repeat the audit on each of these families of instances.")
    ] = None,
    attacks: Annotated[
        list[str] | None,
        Option("--attack", metavar="A", help="Add an attack of your own, and refine it. You may repeat this."),
    ] = None,
    fail_below: Annotated[float | None, Option(metavar="X", help="Exit with 1 if the worst score is below X.")] = None,
    ensemble: Annotated[
        int, Option(metavar="N", help="Use this set of attacks. Set 1 has the first release's weaker ones.")
    ] = 2,
    seed: flags.Seed = 0,
    out: flags.Out = None,
    everything: Annotated[bool, Option("--all", help="Print every attack, note and warning.")] = False,
    as_json: flags.Json = False,
) -> None:
    """Run every attack against one algorithm, and write a report."""
    from byzenv.studies.audit.request import Request
    from byzenv.studies.audit.run import run_audit

    arguments, folder = (flags.environment_arguments(algorithm, settings, options), out or unused_folder("audit"))
    least = 0.0 if fail_below is None else real_number("--fail-below", fail_below, 0)

    request = Request(env or DEFAULT_GAME, arguments, effort, families, seed, ensemble, attacks or ())
    printer = "audit_output.print_whole_audit" if everything else "audit_output.print_audit"
    score = _run_study(lambda: run_audit(request, folder), folder, printer, as_json)["worst"]["score"]
    if score < least:
        print(f"byzenv: the worst score, {figure_text(score)}, is below {least:g}", file=sys.stderr)
        raise typer.Exit(1)


@app.command(epilog=_example('harden --env AugmentedProphet --candidate "threshold tau=1,5,10" --effort quick'))
def harden(
    candidates: Annotated[
        list[str] | None,
        Option(
            "--candidate",
            metavar='"NAME KEY=A,B,C"',
            help="Try this algorithm with each option, or each in a range FIRST..LAST:STEP. You may repeat this.",
        ),
    ] = None,
    env: flags.Env = None,
    settings: flags.Settings = None,
    effort: flags.OptionalEffort = None,
    least_unattacked: Annotated[
        float | None, Option(metavar="X", help="The mixture must score at least X unattacked.")
    ] = None,
    seed: flags.OptionalSeed = None,
    out: flags.Out = None,
    resume: flags.Resume = False,
    as_json: flags.Json = False,
) -> None:
    """Find the mixture of algorithms that holds best. Its folder can be given as --algorithm."""
    from byzenv.studies.harden.request import Request
    from byzenv.studies.harden.run import run_hardening

    request = Request(env, candidates, flags.parse_pairs("--set", settings), effort, least_unattacked, seed)
    folder = out or unused_folder("harden")
    _run_study(
        lambda: run_hardening(request, out if resume else folder, resume), folder, "printing.print_hardening", as_json
    )


@app.command(epilog=_example("sweep suite.toml --out runs/sweep"))
def sweep(
    suite: Annotated[Path, Argument(metavar="SUITE.toml", help="This file lists the experiments.")],
    out: Annotated[
        Path, Option(metavar="DIR", help="Write to this new folder, or go on in one where this sweep was stopped.")
    ],
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Use so many local processes. [default: one for each core]")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Run a grid of experiments. The exit code is 1 if any of them fails."""
    from byzenv.studies.sweep.run import run_sweep

    if _run_and_print(lambda: run_sweep(suite, out, scheduler, workers), "printing.print_sweep", as_json)["failed"]:
        raise typer.Exit(1)


@app.command(epilog=_example("report runs/sweep"))
def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="This is the folder that a sweep has written.")],
    as_json: flags.Json = False,
) -> None:
    """Turn a sweep into one HTML page."""
    from byzenv.studies.sweep.page import write_sweep_page

    _run_and_print(lambda: {"report": str(write_sweep_page(folder))}, "printing.print_report", as_json)


@app.command(epilog=_example("optimum requests.csv --set budget=100"))
def optimum(
    file: Annotated[Path, Argument(metavar="FILE", help="This is a table, a knapsack file or a linear program.")],
    problem: Annotated[str | None, Option(metavar="I", help="Solve this problem of the file, counted from 0.")] = None,
    settings: flags.Settings = None,
    as_json: flags.Json = False,
) -> None:
    """Solve an instance file offline, in its own units. A table needs --set budget=CAPACITY."""
    from byzenv.cli.lookups import optima

    _run_and_print(
        lambda: optima(file, problem, flags.parse_pairs("--set", settings)), "printing.print_optima", as_json
    )
