"""`byzenv train`: starting or resuming a run, and stopping it cleanly."""

import contextlib
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from byzenv.attacks.choosing import scenario_for
from byzenv.attacks.learned.recipes import LEARNERS, Recipe, recipe_for, with_learner
from byzenv.attacks.saving.policies import RECORD, SavedPolicy, policy_record
from byzenv.attacks.saving.records import recorded_arguments
from byzenv.attacks.scoring import check_scoring
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments, Document
from byzenv.cli.terminal import progress_bar, unused_folder
from byzenv.files.documents import fields
from byzenv.files.writing import claim_folder, write_json
from byzenv.games.catalog import DEFAULT_GAME
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.studies.efforts import effort_of
from byzenv.studies.train.run import CHECKPOINT, RESULT, TrainingRun


@dataclass(frozen=True)
class Request:
    """The flags as given. None means left out."""

    env: str | None
    arguments: Arguments
    learner: str | None
    effort: str | None
    rollouts: int | None
    seed: int | None


def train_in_folder(request: Request, out: Path | None, resume: bool, episodes: int | None) -> Document:
    check_scoring(request.seed or 0, episodes)
    effort = effort_of(request.effort or "standard")
    folder = out or unused_folder("train")
    scenario, recipe, seed = _resumed(request, out, effort) if resume else _started(request, folder, effort)
    with _stop_request() as stop, progress_bar() as progress:
        run = TrainingRun(folder, scenario, recipe, seed)
        learner, curve = run.training.learner, run.training.curve
        for _ in run.rollouts():
            best = f"best score {min(score for _, score in curve):.4g}" if curve else "training"
            progress(best, learner.done, recipe.rollouts)
            if stop.is_set():
                break
    return run.finish(episodes, interrupted=learner.done < recipe.rollouts) | {"out": str(folder)}


def _started(request: Request, folder: Path, effort: float) -> tuple[Scenario, Recipe, int]:
    learner, seed = one_of("learner", request.learner or "ppo", LEARNERS), request.seed or 0
    scenario = with_learner(make_scenario(request.env or DEFAULT_GAME, **request.arguments), learner)
    recipe = recipe_for(scenario, learner, effort)
    if request.rollouts is not None:
        recipe = replace(recipe, rollouts=whole_number("--rollouts", request.rollouts, 1))
    if (folder / RECORD).exists():
        raise InputError(f"{folder} already holds a run; name a new folder, or add --resume if it was interrupted")
    # A faulty algorithm should fail before anything is written.
    scenario.match.replay(scenario.unattacked(), seed % 2**62)
    command = shlex.join(["train", *sys.argv[1:]] if sys.argv[0].endswith("train.py") else sys.argv[1:])
    write_json(claim_folder(folder) / RECORD, policy_record(scenario, recipe, effort, seed, f"byzenv {command}"))
    return scenario, recipe, seed


def _resumed(request: Request, folder: Path | None, effort: float) -> tuple[Scenario, Recipe, int]:
    if folder is None or not (folder / RECORD).exists():
        raise InputError("--resume needs --out with the folder of an interrupted run")
    if (folder / RESULT).exists() and not (folder / CHECKPOINT).exists():
        raise InputError(f"the run in {folder} is complete; there is nothing to resume")
    record = SavedPolicy.open(folder).record
    recipe = Recipe(**fields(record["recipe"], f"{folder / RECORD}, recipe", Recipe.__annotations__))
    scenario = scenario_for(request.env, folder, request.arguments)
    comparisons = {
        "--env": (scenario.env_id, record["env"]),
        "the algorithm or its settings": (recorded_arguments(scenario), record["arguments"]),
        "--learner": (request.learner, recipe.learner),
        "--effort": (request.effort and effort, record["effort"]),
        "--rollouts": (request.rollouts, recipe.rollouts),
        "--seed": (request.seed, record["seed"]),
    }
    for flag, (now, then) in comparisons.items():
        if now is not None and now != then:
            raise InputError(f"cannot resume with a change to {flag}: the run has {then}, not {now}")
    return scenario, recipe, record["seed"]


@contextlib.contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """The first Ctrl-C lets the rollout finish, so that the checkpoint is whole. A second one stops at once."""
    stop = threading.Event()

    def interrupt(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
