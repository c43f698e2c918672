"""A training run: its checkpoints, its result, and the files it leaves if it has a folder."""

from dataclasses import replace
from pathlib import Path

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.learned.training import CHECKING_SHARE, Training, policy_attack
from byzenv.attacks.racing import tuning_score
from byzenv.attacks.results import Result
from byzenv.attacks.saving import policies
from byzenv.attacks.saving.replay import replay_arguments, save_replay
from byzenv.attacks.scoring import USUAL_SCORING, episodes_for, score_attack
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.base import progress
from byzenv.base.errors import InputError
from byzenv.base.mappings import Document
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.folder import RunFolder, until_ctrl_c
from byzenv.studies.train.result import Trained

CHECKPOINT, RESULT = "checkpoint.safetensors", "result.json"
# Each script that the learner is compared with gets so many nominal seconds of tuning.
SCRIPT_WORK = 0.4
# Choosing among the scripts gets this share of that again.
CHOOSING_SHARE = 0.75
# After Ctrl-C, tuning and scoring get this share of their work.
HURRIED_SHARE = 0.02


class TrainingRun:
    def __init__(self, folder: RunFolder, scenario: Scenario, record: Document) -> None:
        self.folder, self.scenario, self.record, self.seed = folder, scenario, record, record["seed"]
        self.training = Training.start(scenario, Recipe(**record["recipe"]), self.seed)
        if folder.path and folder.holds(CHECKPOINT):
            self._restore(folder.path / CHECKPOINT)

    def to_the_end(self, episodes: int | None) -> Trained:
        learner, scenario = self.training.learner, self.scenario
        left = (1 + CHECKING_SHARE) * self.training.work * (1 - learner.done / learner.recipe.rollouts)

        def whole() -> Trained:
            with progress.stage("learning", left):
                for checked in self.training.rollouts():
                    if checked:
                        self.save()
            with progress.stage("scoring"):
                return self._finished(episodes, interrupted=False)

        # With episodes dearer than this, even a hurried score would keep the user waiting.
        quick = scenario.episode_cost <= HURRIED_SHARE * 1e9
        return until_ctrl_c(whole, lambda: self._finished(episodes, interrupted=True) if quick else None)

    def save(self) -> None:
        """Write the best policy so far, and a checkpoint from which training can go on."""
        if not (path := self.folder.path):
            return
        training = self.training
        policy = training.best or training.learner.policy()
        best = {f"best/{name}": array for name, array in policies.policy_arrays(policy).items()}
        policies.write_weights(path, policy)
        progress = {"done": training.learner.done, "curve": training.curve}
        policies.write_tensors(path / CHECKPOINT, "checkpoint", training.learner.state() | best, **progress)

    def _restore(self, path: Path) -> None:
        training, (arrays, details) = (self.training, policies.read_tensors(path, "checkpoint"))
        best = {name.removeprefix("best/"): array for name, array in arrays.items() if name.startswith("best/")}
        try:
            training.learner.restore(arrays, details["done"])
            training.curve = [(steps, score) for steps, score in details["curve"]]
            training.best = replace(training.learner.policy(), layers=policies.policy_layers(best))
        except (KeyError, RuntimeError, ValueError) as error:
            raise InputError(f"{path} does not belong to this run ({error!r})") from None

    def _finished(self, episodes: int | None, interrupted: bool) -> Trained:
        """Score the best policy beside the unattacked and the best scripted score."""
        training, seed, share = self.training, self.seed, HURRIED_SHARE if interrupted else 1.0
        best = training.best or training.learner.policy()
        attack, folder = policy_attack(training.learner.recipe.learner, best, self.scenario, seed, share), self.folder
        scenario, budget = attack.scenario, Budget(share * SCRIPT_WORK)
        unattacked, *scripts = (
            scripted_attack(scenario, name, seed, budget) for name in scripted_names(scenario.env_id, scenario.adaptive)
        )
        scripted = min(scripts, key=lambda script: tuning_score(script, seed, budget.share(CHOOSING_SHARE)))

        def score(one: Attack) -> Result:
            affordable = episodes_for(one, USUAL_SCORING.share(share), least=2)
            return score_attack(one, seed, min(episodes or affordable, affordable) if interrupted else episodes)

        learned, schedule, designed = score(attack), attack.usual_schedule(), scenario.designed
        played, saved = (self.scenario, ".") if attack.policy else (scenario, schedule.file_name())
        weights = (policies.policy_arrays(best), best.squashed)
        trained = Trained(
            **learned.__getstate__(),
            unattacked=score(unattacked),
            best_scripted=score(scripted),
            explanation=scenario.describe(schedule),
            design=designed.sentence() if designed else None,
            replay=replay_arguments(played, saved, learned, folder.path or Path()),
            interrupted=interrupted,
            curve=[{"steps": steps, "score": score} for steps, score in training.curve],
            out=folder.path,
            policy=policies.SavedPolicy(
                folder.path or Path(attack.name), self.record, weights, self.scenario.arguments
            ),
        )
        if path := folder.path:
            policies.write_weights(path, best)
            folder.write(RESULT, trained.to_dict())
            folder.optional("saving the plan", lambda: save_replay(path, scenario, schedule))
            if not interrupted:
                folder.optional("drawing the pictures", lambda: _save_pictures(path, trained, scenario, schedule))
                folder.remove(CHECKPOINT)
        return replace(trained, warnings=(*trained.warnings, *folder.warnings)).showing(attack)


def _save_pictures(folder: Path, trained: Trained, scenario: Scenario, schedule: Schedules) -> None:
    from byzenv.scenarios.drawing import attack_picture
    from byzenv.studies.reporting.pictures import design_picture, save_picture

    save_picture(folder / "curve.png", trained.plot())
    save_picture(folder / "attack.png", attack_picture(scenario, schedule, f"Learned attack on {scenario.algorithm}"))
    if scenario.designed:
        save_picture(folder / "design.png", design_picture(scenario.designed))
