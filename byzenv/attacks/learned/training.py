"""A training run: rollouts, regular checks on tuning seeds, and the best policy so far."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.learned.move_scorer import MoveScorer
from byzenv.attacks.learned.policy import Layers, Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.learned.rehearsed import REHEARSING_WORK, rehearsed_attack
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.base.workers import in_worker_if_long
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

if TYPE_CHECKING:
    from byzenv.attacks.learned.learner import Learner

# The policy is checked so many times in a run, and the best is kept.
CHECKS = 24
# The share of a run's work that goes into its checks.
CHECKING_SHARE = 0.12


def policy_attack(name: str, policy: Policy, scenario: Scenario, seed: int = 0, effort: float = 1.0) -> Attack:
    """Return the policy's attack on a scenario, or on the instance that it lays out there.

    Only a policy that rehearses has any use for a seed and an effort.
    """
    if rehearsing := policy.scenario.rehearsing:
        return rehearsed_attack(name, scenario, policy, rehearsing.previews, seed, effort)
    fixed = policy.scenario.oblivious
    if isinstance(policy.scenario, ScenarioToDesign):
        policy = policy.on_its_design()
        # A designer's raises do not react, so that a file replays them.
        scenario, fixed = policy.scenario, not policy.scenario.adaptive
    if fixed:
        return Attack(name, "learned", scenario, policy.usual_schedule())
    return Attack(name, "learned", scenario, policy=policy)


@dataclass
class Training:
    learner: "Learner"
    best: Policy | None = None
    # Each point has the environment steps so far, and the score of the likeliest actions on the tuning seeds.
    curve: list[tuple[int, float]] = field(default_factory=list)

    @classmethod
    def start(cls, scenario: Scenario, recipe: Recipe, seed: int) -> "Training":
        from byzenv.attacks.learned.learner import Learner
        from byzenv.attacks.learned.rehearsing_learner import RehearsingLearner

        return cls((RehearsingLearner if scenario.rehearsing else Learner)(scenario, recipe, seed))

    def rollouts(self) -> Iterator[bool]:
        """Train to the end. After each rollout, yield whether the policy was checked."""
        learner, total = self.learner, self.learner.recipe.rollouts
        while learner.done < total:
            learner.rollout(self.best)
            due = (total - learner.done) % -(-total // CHECKS) == 0
            if due:
                self.check()
            yield due

    @cached_property
    def work(self) -> float:
        """Return the nominal seconds of all the rollouts."""
        return self.learner.recipe.work(self.learner.scenario)

    def check(self) -> None:
        learner, scenario, recipe = self.learner, self.learner.scenario, self.learner.recipe
        policy, budget = learner.policy(), Budget(self.work).share(CHECKING_SHARE).split(CHECKS)
        attack = policy_attack(recipe.learner, policy, scenario, learner.seed, budget.seconds / REHEARSING_WORK)
        episodes = episodes_for(attack, budget, least=2)
        score = tuning_mean(attack, episodes, stream(learner.seed, Stream.LEARNER_CHECKS))
        if all(score <= earlier for _, earlier in self.curve):
            self.best = policy
        self.curve.append((learner.done * recipe.environments * learner.runner.batch.moves.steps, score))


def learned_attack(
    scenario: Scenario, learning: Scenario, recipe: Recipe, seed: int, beside_others: bool = False
) -> tuple[Attack, Policy]:
    """Train on `learning`, which is `scenario` with the learner's kind of actions. Beside other jobs, use a worker."""
    training = partial(_best_weights, learning, recipe, seed)
    weights = in_worker_if_long(training, recipe.work(learning)) if beside_others else training()
    policy = (MoveScorer if learning.rehearsing else Policy)(learning, *weights)
    return policy_attack(recipe.learner, policy, scenario, seed), policy


def _best_weights(scenario: Scenario, recipe: Recipe, seed: int) -> tuple[Layers, bool]:
    training = Training.start(scenario, recipe, seed)
    for _ in training.rollouts():
        pass
    assert training.best is not None
    return training.best.layers, training.best.squashed
