"""Training a `MoveScorer` with stable-baselines3's PPO. Importing this loads torch."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from byzenv.attacks.learned.learner import Learner, private_randomness
from byzenv.attacks.learned.move_scorer import IDLE_PENALTY, MOVE_UNITS, SHAPES, STRETCH, MoveScorer, is_idle
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.base import progress
from byzenv.envs.batches.rehearsing import RehearsingBatch
from byzenv.envs.runner import Runner
from byzenv.envs.sb3 import AttackVecEnv
from byzenv.envs.sights import LEAST_SCALE, PREVIEW, STATE
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT
from byzenv.scenarios.scenario import Scenario

# The policy starts near the choice of the best preview: a move's score changes by these multiples of its inputs.
FIRST_WEIGHTS = {"change of what is left": -6.0, "share of the best gain": 2.0, "cost": -0.5}
# It also starts with this bonus for waiting, or it would spend its reds in the first few steps.
WAITING_BONUS = 4.0
# The last layers start this small, so that the weights above decide at first.
HEAD_GAIN = 0.05
# A score counts as a share of the unattacked one. Above the first share, it counts only by this multiple of its
# logarithm, or the rare gift of a huge red would drown all else.
HIGHEST_SHARE, GIFT_WEIGHT = 1.1, 0.03
# Rewards are divided by the most damage in their group plus this, so that a hard opponent counts like an easy one.
LEAST_DAMAGE = 0.25
# Against the population, the weights that know a move by its name decay at this rate. Otherwise the policy comes to
# like some moves whatever their previews say, and makes them against rules where they fail.
NAME_DECAY = 1.0


class _Networks(torch.nn.Module):
    """This is `move_scores` in torch. Rewards are compared within groups, so there is no critic."""

    latent_dim_pi, latent_dim_vf = MOVE_COUNT, 1

    def __init__(self) -> None:
        super().__init__()
        self.layers: Any = torch.nn.ModuleList(torch.nn.Linear(inputs, outputs) for outputs, inputs in SHAPES)
        from_preview: Any = self.layers[-2]
        from_state: Any = self.layers[-1]
        with torch.no_grad():
            for weights in (*from_preview.parameters(), *from_state.parameters()):
                weights.mul_(HEAD_GAIN)
            from_state.bias[0] = WAITING_BONUS
            for name, weight in FIRST_WEIGHTS.items():
                from_preview.weight[0, MOVE_UNITS + PREVIEW.index(name)] = weight

    def parameter_groups(self, name_decay: float) -> list[dict[str, Any]]:
        """Return the parameters for an optimiser, with this decay for the two layers that tell the moves apart."""
        naming = [self.layers[3].weight, self.layers[5].weight]
        others = [one for one in self.parameters() if not any(one is weight for weight in naming)]
        return [{"params": naming, "weight_decay": name_decay}, {"params": others, "weight_decay": 0.0}]

    def _inputs(self, observations: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        inputs, shape = STRETCH * (observations - 0.5), (len(observations), MOVE_COUNT, len(PREVIEW))
        previews = inputs[:, len(STATE) :].reshape(shape) if inputs.shape[1] > len(STATE) else torch.zeros(shape)
        return inputs[:, : len(STATE)], previews

    def forward_actor(self, observations: torch.Tensor) -> torch.Tensor:
        (inputs, previews), layers = self._inputs(observations), self.layers
        state = torch.tanh(layers[0](inputs))
        moves = torch.tanh(layers[1](state)[:, None] + layers[2](previews) + layers[3](torch.eye(MOVE_COUNT)))
        scores = layers[4](torch.cat([moves, previews], dim=2))[:, :, 0] + layers[5](state)
        return scores - IDLE_PENALTY * is_idle(previews) * (torch.arange(MOVE_COUNT) > 0)

    def forward_critic(self, observations: torch.Tensor) -> torch.Tensor:
        return torch.zeros(len(observations), 1)

    def forward(self, observations: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        return self.forward_actor(observations), self.forward_critic(observations)


class _Policy(ActorCriticPolicy):
    def _build_mlp_extractor(self) -> None:
        self.mlp_extractor = _Networks()  # type: ignore[assignment]

    def _get_action_dist_from_latent(self, latent_pi: torch.Tensor) -> Any:
        """The networks give the moves' scores themselves, so the usual last layer is left out."""
        return self.action_dist.proba_distribution(latent_pi)


class _GroupedEnv(AttackVecEnv):
    """The only reward says how an episode's score compares with others against the same opponent and rehearsals."""

    def step_wait(self) -> VecEnvStepReturn:
        runner, batch, rewards = self.runner, self.runner.batch, np.zeros(self.num_envs, np.float32)
        assert isinstance(batch, RehearsingBatch)
        observations, ended = runner.step(self.actions)[0], np.full(self.num_envs, runner.ended)
        if batch.outcome:
            unattacked = batch.unattacked.reshape(-1, batch.group).mean(axis=1, keepdims=True)
            shares = batch.outcome.scores.reshape(-1, batch.group) / np.maximum(unattacked, LEAST_SCALE)
            self.shares = np.minimum(shares, HIGHEST_SHARE)
            costs = self.shares + GIFT_WEIGHT * np.log(np.maximum(shares / HIGHEST_SHARE, 1))
            damage = np.maximum(1 - costs.min(axis=1, keepdims=True), 0)
            rewards[:] = ((costs.mean(axis=1, keepdims=True) - costs) / (damage + LEAST_DAMAGE)).ravel()
        # Each rollout resets the episodes itself.
        return observations, rewards, ended, [{}] * self.num_envs


class RehearsingLearner(Learner):
    """This trains one policy on a scenario, and on any `others`, which take turns with it among the environments."""

    def __init__(self, scenario: Scenario, recipe: Recipe, seed: int, others: Sequence[Scenario] = ()) -> None:
        self.scenario, self.recipe, self.seed, self.done = scenario, recipe, seed, 0
        scenarios = [replace(one, orders=recipe.orders) for one in (scenario, *others)]
        self.runner = Runner(scenarios[0], recipe.environments, None)
        self.runner.batch = RehearsingBatch(scenarios, recipe.environments)
        self.runner.batch.group = recipe.group
        self._enter_stage(0)

    def _enter_stage(self, stage: int, best: Policy | None = None) -> None:
        recipe, steps = self.recipe, self.runner.batch.moves.steps
        settings: Any = {"n_steps": steps, "batch_size": recipe.environments * steps // recipe.minibatches}
        settings |= {
            "n_epochs": recipe.epochs,
            "clip_range": recipe.clip,
            "gae_lambda": 1.0,
            "gamma": 1.0,
            "vf_coef": 0.0,
        }
        with private_randomness(stream(self.seed, Stream.LEARNER_WEIGHTS, 0)):
            self.env = _GroupedEnv(self.runner)
            self.model = PPO(_Policy, self.env, policy_kwargs={"ortho_init": False}, device="cpu", **settings)
        torch.nn.init.zeros_(self.model.policy.value_net.bias)
        networks: Any = self.model.policy.mlp_extractor
        groups = networks.parameter_groups(NAME_DECAY * self.scenario.is_population)
        self.model.policy.optimizer = torch.optim.AdamW(groups, eps=self.model.policy.optimizer.defaults["eps"])
        self.model.set_logger(Logger(None, []))

    def rollout(self, best: Policy | None) -> None:
        recipe, left = self.recipe, 1 - self.done / self.recipe.rollouts
        sequence, training = stream(self.seed, Stream.LEARNER_ROLLOUTS, self.done).spawn(2)
        self.runner.seeds.start(sequence, recipe.environments // recipe.group)
        self.model.ent_coef = left * recipe.stages[0]["entropy"]
        self.model.learning_rate = left**0.5 * recipe.stages[0]["learning_rate"]
        self.model._setup_lr_schedule()
        with private_randomness(training):
            self.model.learn(recipe.environments * self.runner.batch.moves.steps)
        self.done += 1
        progress.advance(recipe.learning_work(self.scenario) / recipe.rollouts)

    def policy(self) -> Policy:
        layers = self.model.policy.mlp_extractor.layers
        arrays = [(layer.weight.detach().numpy().copy(), layer.bias.detach().numpy().copy()) for layer in layers]
        return MoveScorer(self.scenario, arrays, False)
