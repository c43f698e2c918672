"""Training with stable-baselines3, one rollout at a time. Importing this loads torch."""

import contextlib
import random
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import torch
from stable_baselines3 import A2C, PPO, SAC
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn
from torch.distributions import Distribution

from byzenv.attacks.learned.designing import separate_design, start_design_near
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.projection import Projection, time_basis
from byzenv.attacks.learned.recipes import Recipe
from byzenv.base import progress
from byzenv.base.arrays import Floats
from byzenv.base.mappings import Arguments, Document
from byzenv.envs.runner import Runner
from byzenv.envs.sb3 import AttackVecEnv
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.moves.reds import RedMoves
from byzenv.scenarios.scenario import Scenario

# SAC remembers so many rollouts, and takes so many gradient steps for each epoch of the recipe.
SAC_BUFFER_ROLLOUTS, SAC_STEPS_AN_EPOCH = 50, 16
# Continuous actions start with a spread of about a half, which keeps most of them inside the box.
LOG_STD = -0.7
# The entropy bonus is gone after four fifths of a stage, so that the policy can settle.
ENTROPY_DECAY = 1.25


def _damped(scores: Floats) -> Floats:
    """Return gains relative to the group's median. Losses are damped, or one huge red given away would drown all."""
    logs = -np.log(scores + np.median(scores) + 1e-9)
    gains = logs - np.median(logs, axis=1, keepdims=True)
    usual = np.sqrt(np.mean(np.maximum(gains, 0) ** 2)) + 1e-6
    return np.where(gains > 0, gains, usual * np.arcsinh(gains / usual))


class _TrainingEnv(AttackVecEnv):
    """Rewards say how an episode compares with others on the same arrivals and coins."""

    def step_wait(self) -> VecEnvStepReturn:
        runner, batch = self.runner, self.runner.batch
        observations, rewards = runner.step(self.actions)
        rewards, ended = rewards.astype(np.float32), np.full(self.num_envs, runner.ended)
        # The learners read no info but the last observation, and making it would take as long as the step.
        infos: list[Document] = [{}] * self.num_envs
        if runner.ended:
            infos, observations = [{"terminal_observation": observations[0]}] * self.num_envs, runner.reset()
        if batch.group == 1 or not rewards.any():
            return observations, rewards, ended, infos
        grouped = rewards.reshape(-1, batch.group).astype(np.float64)
        if batch.scenario.oblivious:
            grouped = _damped(-grouped)
        centred = grouped - grouped.mean(axis=1, keepdims=True)
        return observations, centred.ravel().astype(np.float32), ended, infos


_GLOBAL_STATE = threading.RLock()


@contextlib.contextmanager
def private_randomness(sequence: np.random.SeedSequence) -> Iterator[None]:
    """stable-baselines3 draws from the global generators, so seed them and put the user's state back after."""
    seed = int(sequence.generate_state(1)[0])
    with _GLOBAL_STATE, torch.random.fork_rng(devices=[]):
        numpy_state, python_state, threads = np.random.get_state(), random.getstate(), torch.get_num_threads()
        validating = Distribution._validate_args
        try:
            torch.default_generator.manual_seed(seed)
            np.random.seed(seed)
            # The networks are tiny, and sums must not depend on the number of cores.
            torch.set_num_threads(1)
            Distribution.set_default_validate_args(False)
            yield
        finally:
            np.random.set_state(numpy_state)
            random.setstate(python_state)
            torch.set_num_threads(threads)
            Distribution.set_default_validate_args(validating)


class Learner:
    """Every rollout is seeded from its number, so a run that resumes goes on as if it had never stopped."""

    def __init__(self, scenario: Scenario, recipe: Recipe, seed: int) -> None:
        self.scenario, self.recipe, self.seed, self.done = scenario, recipe, seed, 0
        self.runner = Runner(
            replace(scenario.for_tuning, orders=recipe.orders), recipe.environments, None, recipe.group
        )
        # The scores are compared within each group instead.
        self.runner.scale = None
        self.runner.batch.prepare_for_training()
        self._enter_stage(0)

    def _enter_stage(self, stage: int, best: Policy | None = None) -> None:
        self.stage, settings = stage, self.recipe.stages[stage]
        self.basis = time_basis(self.scenario, self.runner.batch.width, settings["detail"])
        with private_randomness(stream(self.seed, Stream.LEARNER_WEIGHTS, stage)):
            self.model = self._build(_TrainingEnv(self.runner), settings["learning_rate"])
        self.model.set_logger(Logger(None, []))
        moves, linear = self.scenario.moves, not self.recipe.hidden
        if isinstance(moves, DesignedMoves) and linear:
            separate_design(self.model.policy.action_net, moves)
            if moves.choices:
                chosen, stray = (best.design_actions()[0], settings["stray"]) if best else (moves.blank(1)[0], 1.0)
                start_design_near(self.model.policy.action_net, moves, chosen, stray)
            best = best and best.on_its_design()
        if best and settings["changes"] and linear and isinstance(best.scenario.moves, RedMoves):
            self._start_near(best, best.scenario.moves, settings["changes"], settings["detail"])

    def _start_near(self, best: Policy, moves: RedMoves, changes: float, detail: float) -> None:
        """An adaptive policy starts from what it does while nothing happens, and learns its reactions anew."""
        chances, head = moves.chances_near(best.blind_actions()[0], changes), self.model.policy.action_net
        with torch.no_grad():
            rows = slice(chances.shape[1])
            head.bias[rows] = head.weight[rows] = 0
            head.weight[rows, : moves.steps] = torch.as_tensor(np.log(chances).T / detail)

    def _build(self, env: _TrainingEnv, learning_rate: float) -> Any:
        recipe, moves = self.recipe, self.scenario.moves
        shared: Arguments = {"gamma": 1.0, "learning_rate": learning_rate, "device": "cpu"}
        view = {"features_extractor_class": Projection, "features_extractor_kwargs": {"basis": self.basis}}
        if recipe.learner == "sac":
            return SAC(
                "MlpPolicy",
                env,
                buffer_size=min(recipe.rollouts, SAC_BUFFER_ROLLOUTS) * recipe.environments * moves.steps,
                learning_starts=0,
                train_freq=moves.steps,
                gradient_steps=recipe.epochs * SAC_STEPS_AN_EPOCH,
                ent_coef="auto_0.01",
                policy_kwargs={"net_arch": recipe.hidden, "activation_fn": torch.nn.Tanh, **view},
                **shared,
            )
        networks: Arguments = {"net_arch": {"pi": recipe.hidden, "vf": []}, "log_std_init": LOG_STD, **view}
        shared |= {"n_steps": moves.steps, "gae_lambda": 1.0, "policy_kwargs": networks, "vf_coef": 0.0}
        if recipe.learner == "ppo":
            batch = recipe.environments * moves.steps // recipe.minibatches
            model: Any = PPO(
                "MlpPolicy", env, batch_size=batch, n_epochs=recipe.epochs, clip_range=recipe.clip, **shared
            )
        else:
            model = A2C("MlpPolicy", env, normalize_advantage=True, use_rms_prop=False, **shared)
        with torch.no_grad():
            # Centred rewards need no baseline, and one that is learned would only add its own noise.
            model.policy.value_net.weight.zero_()
            if moves.choices:
                prior = np.concatenate([np.log(chances) for chances in moves.prior()])
                model.policy.action_net.bias.copy_(torch.as_tensor(prior))
        return model

    def rollout(self, best: Policy | None) -> None:
        stage, passed = self.recipe.stage_at(self.done)
        if stage != self.stage:
            self._enter_stage(stage, best)
        recipe, model = self.recipe, self.model
        sequence, training = stream(self.seed, Stream.LEARNER_ROLLOUTS, self.done).spawn(2)
        self.runner.seeds.start(sequence, recipe.environments // recipe.group)
        if recipe.learner != "sac":
            model.ent_coef = recipe.stages[stage]["entropy"] * max(0.0, 1 - ENTROPY_DECAY * passed)
        with private_randomness(training), self._counts_held(passed < recipe.stages[stage]["hold"]):
            model.learn(recipe.environments * self.scenario.moves.steps)
        self.done += 1
        progress.advance(recipe.learning_work(self.scenario) / recipe.rollouts)

    @contextlib.contextmanager
    def _counts_held(self, held: bool) -> Iterator[None]:
        """Most random bursts help the algorithm, so a free policy learns to place none before it finds a good one."""
        moves = self.scenario.moves
        choices = (moves.attacking if isinstance(moves, DesignedMoves) else moves).choices
        with contextlib.ExitStack() as hooks:
            if held and len(choices) > 1:
                # The design waits too, or it would learn to leave no room for reds.
                rows = torch.cat([torch.arange(choices[0]), torch.arange(sum(choices), sum(moves.choices))])
                for weights in self.model.policy.action_net.parameters():
                    hooks.enter_context(weights.register_hook(lambda grad: grad.index_fill(0, rows, 0)))
            yield

    def policy(self) -> Policy:
        policy, squashed = self.model.policy, self.recipe.learner == "sac"
        modules = (
            [*policy.actor.latent_pi, policy.actor.mu]
            if squashed
            else [*policy.mlp_extractor.policy_net, policy.action_net]
        )
        linear = [module for module in modules if isinstance(module, torch.nn.Linear)]
        layers = [(layer.weight.detach().numpy().copy(), layer.bias.detach().numpy().copy()) for layer in linear]
        layers[0] = (layers[0][0] @ self.basis.T, layers[0][1])
        return Policy(self.scenario, layers, squashed)

    def _optimizers(self) -> list[torch.optim.Optimizer]:
        model = self.model
        if self.recipe.learner == "sac":
            return [model.actor.optimizer, model.critic.optimizer, model.ent_coef_optimizer]
        return [model.policy.optimizer]

    def _weights(self) -> dict[str, torch.Tensor]:
        weights = dict(self.model.policy.state_dict())
        return weights | ({"log_ent_coef": self.model.log_ent_coef.data} if self.recipe.learner == "sac" else {})

    def state(self) -> dict[str, np.ndarray]:
        """Return the weights and the optimizer's moments as plain arrays. SAC's replay buffer is not kept."""
        tensors = {f"weights/{name}": tensor for name, tensor in self._weights().items()}
        for which, optimizer in enumerate(self._optimizers()):
            for index, moments in optimizer.state_dict()["state"].items():
                tensors |= {f"optimizer/{which}/{index}/{name}": tensor for name, tensor in moments.items()}
        return {name: tensor.detach().numpy().copy() for name, tensor in tensors.items()}

    def restore(self, arrays: dict[str, np.ndarray], done: int) -> None:
        self.done = done
        self._enter_stage(self.recipe.stage_at(done - 1)[0])
        for name, tensor in self._weights().items():
            tensor.copy_(torch.tensor(arrays[f"weights/{name}"]))
        for which, optimizer in enumerate(self._optimizers()):
            moments: dict[int, dict[str, torch.Tensor]] = {}
            for key in arrays:
                if key.startswith(f"optimizer/{which}/"):
                    index, name = key.split("/")[2:]
                    moments.setdefault(int(index), {})[name] = torch.tensor(arrays[key])
            optimizer.load_state_dict(optimizer.state_dict() | {"state": moments})
