"""Starting or resuming a training run."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from byzenv.attacks.given import scenario_for
from byzenv.attacks.learned.recipes import LEARNERS, Recipe, recipe_for, with_learner
from byzenv.attacks.saving.policies import RECORD, SavedPolicy, policy_record
from byzenv.attacks.saving.records import recorded_arguments
from byzenv.attacks.scoring import check_scoring
from byzenv.base import progress
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.limits import within_memory
from byzenv.base.mappings import Arguments, Document
from byzenv.files.documents import fields, read_json
from byzenv.files.writing import claim_folder, write_json
from byzenv.games.catalog import DEFAULT_GAME
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.studies.efforts import effort_of
from byzenv.studies.train.result import Trained
from byzenv.studies.train.run import CHECKPOINT, RESULT, TrainingRun


@dataclass(frozen=True)
class Request:
    """The flags or keywords as given. None means left out."""

    env: str | None
    arguments: Arguments
    learner: str | None
    effort: str | None
    rollouts: int | None
    seed: int | None
    # For the record, if it came from a command line.
    command: str | None = None


def run_training(request: Request, folder: Path | None, resume: bool, episodes: int | None) -> Trained:
    """Ctrl-C raises `Interrupted`, with the best policy so far."""
    check_scoring(request.seed or 0, episodes)
    effort = effort_of(request.effort or "standard")
    with progress.shown("train"), within_memory():
        scenario, record = _resumed(request, folder, effort) if resume else _started(request, folder, effort)
        run = TrainingRun(folder, scenario, record)
        with scenario.on_all_cores():
            return run.to_the_end(episodes)


def _started(request: Request, folder: Path | None, effort: float) -> tuple[Scenario, Document]:
    learner, seed = one_of("learner", request.learner or "ppo", LEARNERS), request.seed or 0
    scenario = with_learner(make_scenario(request.env or DEFAULT_GAME, **request.arguments), learner)
    recipe = recipe_for(scenario, learner, effort)
    if request.rollouts is not None:
        recipe = replace(recipe, rollouts=whole_number("--rollouts", request.rollouts, 1))
    if folder and (folder / RECORD).exists():
        raise InputError(f"{folder} already holds a run; name a new folder, or add --resume if it was interrupted")
    # A faulty algorithm should fail before anything is written.
    scenario.checked()
    record = policy_record(scenario, recipe, effort, seed, request.command)
    if folder:
        write_json(claim_folder(folder) / RECORD, record)
    return scenario, record


def _was_interrupted(result: object) -> bool:
    return isinstance(result, dict) and result.get("interrupted") is True


def _resumed(request: Request, folder: Path | None, effort: float) -> tuple[Scenario, Document]:
    if folder is None or not (folder / RECORD).exists():
        raise InputError("--resume needs --out with the folder of an interrupted run")
    finished = (folder / RESULT).exists() and not _was_interrupted(read_json(folder / RESULT))
    if finished and not (folder / CHECKPOINT).exists():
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
    return scenario, record | {"recipe": asdict(recipe)}
