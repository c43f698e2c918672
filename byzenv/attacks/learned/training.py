"""A training run: rollouts, regular checks on tuning seeds, and the best policy so far."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.policy import Layers, Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.base.workers import elsewhere_if_long
from byzenv.games.randomness import TUNING, stream
from byzenv.scenarios.scenario import Scenario

if TYPE_CHECKING:
    from byzenv.attacks.learned.learner import Learner

CHECKS = 24
# The share of a run's work that goes into its checks.
CHECKING_SHARE = 0.12


def policy_attack(name: str, policy: Policy) -> Attack:
    if policy.scenario.designer:
        policy = policy.on_its_design()
        if policy.scenario.adaptive:
            return Attack(name, "learned", policy=policy, design=policy.scenario)
        return Attack(name, "learned", policy.usual_schedule(), design=policy.scenario)
    if policy.scenario.oblivious:
        return Attack(name, "learned", schedule=policy.usual_schedule())
    return Attack(name, "learned", policy=policy)


@dataclass
class Training:
    learner: "Learner"
    best: Policy | None = None
    # Environment steps so far, and the score of the likeliest actions on the tuning seeds.
    curve: list[tuple[int, float]] = field(default_factory=list)

    @classmethod
    def start(cls, scenario: Scenario, recipe: Recipe, seed: int) -> "Training":
        from byzenv.attacks.learned.learner import Learner

        return cls(Learner(scenario, recipe, seed))

    def rollouts(self) -> Iterator[bool]:
        """Train to the end. After each rollout, yield whether the policy was checked."""
        learner, total = self.learner, self.learner.recipe.rollouts
        while learner.done < total:
            learner.rollout(self.best)
            due = (total - learner.done) % -(-total // CHECKS) == 0
            if due:
                self.check()
            yield due

    def check(self) -> None:
        learner, scenario, recipe = self.learner, self.learner.scenario, self.learner.recipe
        policy = learner.policy()
        attack = policy_attack(recipe.learner, policy)
        episodes = episodes_for(scenario, attack, CHECKING_SHARE * recipe.work(scenario) / CHECKS, least=2)
        score = tuning_mean(scenario, attack, episodes, stream(learner.seed, TUNING, 1))
        if all(score <= earlier for _, earlier in self.curve):
            self.best = policy
        self.curve.append((learner.done * recipe.environments * scenario.moves.steps, score))


def learned_attack(scenario: Scenario, recipe: Recipe, seed: int, apart: bool = False) -> tuple[Attack, Policy]:
    """A run `apart` is one of several jobs. It may go to another process."""
    learning = partial(_best_weights, scenario, recipe, seed)
    policy = Policy(scenario, *(elsewhere_if_long(learning, recipe.work(scenario)) if apart else learning()))
    return policy_attack(recipe.learner, policy), policy


def _best_weights(scenario: Scenario, recipe: Recipe, seed: int) -> tuple[Layers, bool]:
    training = Training.start(scenario, recipe, seed)
    for _ in training.rollouts():
        pass
    assert training.best is not None
    return training.best.layers, training.best.squashed
