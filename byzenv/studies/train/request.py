"""Starting or resuming a training run."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from byzenv.attacks.learned.recipes import LEARNERS, Recipe, recipe_for, with_learner
from byzenv.attacks.saving.policies import RECORD, SavedPolicy, policy_record
from byzenv.attacks.saving.records import recorded_arguments
from byzenv.attacks.scoring import check_scoring
from byzenv.attacks.specs import parse_attack
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments, Document
from byzenv.files.documents import fields, read_json
from byzenv.games.catalog import DEFAULT_GAME
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.studies.efforts import effort_of
from byzenv.studies.folder import RunFolder, check_unchanged, study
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
    # The command line, if there was one, goes into the run's record.
    command: str | None = None


def run_training(request: Request, out: Path | None, resume: bool, episodes: int | None) -> Trained:
    """Train an adversary. Ctrl-C raises `Interrupted`, with the best policy so far."""
    check_scoring(request.seed or 0, episodes)
    effort, folder = effort_of(request.effort or "standard"), RunFolder(out, RECORD)
    with study("train"):
        scenario, record = (_resumed if resume else _started)(request, folder, effort)
        run = TrainingRun(folder, scenario, record)
        with scenario.on_all_cores():
            return run.to_the_end(episodes)


def _started(request: Request, folder: RunFolder, effort: float) -> tuple[Scenario, Document]:
    learner, seed = one_of("learner", request.learner or "ppo", LEARNERS), request.seed or 0
    scenario = with_learner(make_scenario(request.env or DEFAULT_GAME, **request.arguments), learner)
    recipe = recipe_for(scenario, learner, effort)
    if request.rollouts is not None:
        recipe = replace(recipe, rollouts=whole_number("--rollouts", request.rollouts, 1))
    # A faulty algorithm should fail before anything is written.
    record = policy_record(scenario.checked(), recipe, effort, seed, request.command)
    folder.start(record)
    return scenario, record


def _resumed(request: Request, folder: RunFolder, effort: float) -> tuple[Scenario, Document]:
    path = folder.resume()
    result = read_json(path / RESULT) if folder.holds(RESULT) else {"interrupted": True}
    if not folder.holds(CHECKPOINT) and not (isinstance(result, dict) and result.get("interrupted") is True):
        raise InputError(f"the run in {path} is complete; there is nothing to resume")
    record = SavedPolicy.open(path).record
    recipe = Recipe(**fields(record["recipe"], f"{path / RECORD}, recipe", Recipe.__annotations__))
    scenario = parse_attack(path.absolute()).scenario(request.env, request.arguments).checked()
    check_unchanged(
        {
            "--env": (scenario.env_id, record["env"]),
            "the algorithm or its settings": (recorded_arguments(scenario), record["arguments"]),
            "--learner": (request.learner, recipe.learner),
            "--effort": (request.effort and effort, record["effort"]),
            "--rollouts": (request.rollouts, recipe.rollouts),
            "--seed": (request.seed, record["seed"]),
        }
    )
    return scenario, record | {"recipe": asdict(recipe)}
