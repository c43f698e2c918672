"""A training run in a folder: checkpoints, resuming, and the files it leaves."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.learned.training import Training, policy_attack
from byzenv.attacks.saving import policies
from byzenv.attacks.saving.replay import replay_arguments, save_replay
from byzenv.attacks.scoring import score_attack, tuning_score
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.base.errors import InputError
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.scenarios.scenario import Scenario

FORMAT = 1
CHECKPOINT, RESULT = "checkpoint.safetensors", "result.json"
# Nominal seconds for tuning each script that the learner is compared with.
SCRIPT_WORK = 0.4


class TrainingRun:
    def __init__(self, folder: Path, scenario: Scenario, recipe: Recipe, seed: int) -> None:
        self.folder, self.scenario, self.seed = folder, scenario, seed
        self.training = Training.start(scenario, recipe, seed)
        if (folder / CHECKPOINT).exists():
            self._restore()

    def rollouts(self) -> Iterator[None]:
        for checked in self.training.rollouts():
            if checked:
                self.save()
            yield

    def save(self) -> None:
        training = self.training
        policy = training.best or training.learner.policy()
        best = {f"best/{name}": array for name, array in policies.policy_arrays(policy).items()}
        policies.write_weights(self.folder, policy)
        progress = {"done": training.learner.done, "curve": training.curve}
        policies.write_tensors(self.folder / CHECKPOINT, "checkpoint", training.learner.state() | best, **progress)

    def _restore(self) -> None:
        training, (arrays, details) = (self.training, policies.read_tensors(self.folder / CHECKPOINT, "checkpoint"))
        best = {name.removeprefix("best/"): array for name, array in arrays.items() if name.startswith("best/")}
        try:
            training.learner.restore(arrays, details["done"])
            training.curve = [(steps, score) for steps, score in details["curve"]]
            training.best = replace(training.learner.policy(), layers=policies.policy_layers(best))
        except (KeyError, RuntimeError, ValueError) as error:
            raise InputError(f"{self.folder / CHECKPOINT} does not belong to this run ({error!r})") from None

    def finish(self, episodes: int | None, interrupted: bool) -> Document:
        """Score the best policy beside the unattacked and the best scripted score, and draw it."""
        from byzenv.studies.reporting.pictures import attack_picture, curve_picture, design_picture, save_picture

        training, scenario, seed = self.training, self.scenario, self.seed
        if interrupted:
            # The checkpoint leaves this last check out, so that a resumed run matches an unbroken one.
            self.save()
            training.check()
        assert training.best is not None
        policies.write_weights(self.folder, training.best)
        attack = policy_attack(training.learner.recipe.learner, training.best)
        scenario = attack.design or scenario
        scripts = [
            scripted_attack(scenario, name, seed, SCRIPT_WORK)
            for name in scripted_names(scenario.env_id, scenario.adaptive)
        ]
        scripted = min(scripts[1:], key=lambda script: tuning_score(scenario, script, seed, 0.75 * SCRIPT_WORK))
        learned, unattacked, rival = (
            score_attack(scenario, one, seed, episodes) for one in (attack, scripts[0], scripted)
        )
        schedule = attack.usual_schedule()
        played, saved = (self.scenario, ".") if attack.policy else (scenario, schedule.file_name())
        summary = learned.to_dict() | {
            "format": FORMAT,
            "unattacked": unattacked.to_dict(),
            "best_scripted": rival.to_dict(),
            "explanation": scenario.describe(schedule),
            "design": scenario.instance.designed.sentence() if scenario.instance.designed else None,
            "replay": replay_arguments(played, saved, learned, self.folder),
            "interrupted": interrupted,
            "curve": [{"steps": steps, "score": score} for steps, score in training.curve],
        }
        save_replay(self.folder, scenario, schedule)
        write_json(self.folder / RESULT, summary)
        save_picture(self.folder / "curve.png", curve_picture(training.curve, unattacked, rival))
        save_picture(
            self.folder / "attack.png", attack_picture(scenario, schedule, f"Learned attack on {scenario.algorithm}")
        )
        if scenario.instance.designed:
            save_picture(self.folder / "design.png", design_picture(scenario.instance.designed))
        if not interrupted:
            (self.folder / CHECKPOINT).unlink()
        return summary
