"""Play batches for an adversary that rehearses: it sees how the algorithm behaves on arrivals and coins of its own."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.cores import available_cores, in_threads
from byzenv.base.errors import whole_number
from byzenv.base.limits import MOST_ENVIRONMENTS, check_numbers
from byzenv.base.mappings import Document
from byzenv.envs import sights
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.rewards import REHEARSING_SCALE
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.plans import Plans
from byzenv.games.engine import LOG_COLUMNS
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import OPPONENT, REHEARSED, SCORED, Stream, episode_seeds, first_children, for_use, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.moves.rehearsed import RehearsedMoves
from byzenv.scenarios.opponents import Opponents, Opposition
from byzenv.scenarios.rehearsal.rehearser import Rehearser, step_times
from byzenv.scenarios.rehearsal.stepping import COST, FORECAST, MOVE_COUNT, PREVIEW_SIZE, STATE_SIZE
from byzenv.scenarios.scenario import Scenario
from byzenv.scenarios.slots import Timing

# An episode's score is a mean over so many fresh episodes for each rehearsal, or over `orders` if that is more.
SCORED_PER_REHEARSAL = 2
# Scaled rewards compare scores with the unattacked one, measured on so many episodes; or with this if that varies.
REFERENCE_EPISODES, USUAL_REFERENCE = 64, 0.5
# A thread pays off if it gets so many nominal seconds of a step.
LEAST_THREAD_WORK = 1e-3


class RehearsingBatch(Batch):
    """In this batch each step's move is tried in rehearsals, and the finished attack is scored on other episodes.

    If the instance is designed, a first step chooses it. The environments take turns with the `scenarios`.
    """

    moves: RehearsedMoves

    def __init__(
        self, scenarios: Sequence[Scenario], count: int, logged: bool = False, drawn: bool = True, varied: bool = True
    ) -> None:
        scenario = self.scenario = scenarios[0]
        self.instance = scenario.instance
        assert scenario.rehearsing
        self.count, self.group, self.logged = whole_number("num_envs", count, 1, MOST_ENVIRONMENTS), 1, logged
        self.opponents, self.previewing = (
            [Opponents(one, drawn, varied) for one in scenarios],
            scenario.rehearsing.previews,
        )
        self.designing = bool(self.opponents[0].corners)
        self.moves = RehearsedMoves(scenario.instance, Timing([*self._checkpoints()], scenario.argument("slots"), 1))
        self.moves.steps += self.designing
        words = 2 * scenario.scoring_match.templates.width * len(scenario.scoring_match.templates.part_weights)
        words += 3 * scenario.instance.setting.n
        check_numbers("num_envs times rehearsals times n", self.count * scenario.rehearsal_count() * words)
        self.width, self.step_index, self.outcome = sights.observation_width(self.previewing), 0, None
        self.scale = REHEARSING_SCALE if scenario.argument("reward") == "scaled" else None
        self.scoring, self.reference = True, self._reference() if self.scale else 1.0
        self.rehearsers: list[Rehearser] = []
        self.history: list[np.ndarray] = []
        # The previews say that these moves would place nothing, so that a policy looks for another way.
        self.hidden_moves: list[int] = []

    def _checkpoints(self) -> tuple[float, ...]:
        return () if self.opponents[0].drawn else self.opponents[0].checkpoints

    def _reference(self) -> float:
        if self.opponents[0].drawn or self.designing:
            return USUAL_REFERENCE
        seeds = episode_seeds(stream(0, Stream.REHEARSALS), 0, REFERENCE_EPISODES)
        return max(self.scenario.scoring_match.mean_scores(self.scenario.unattacked(), seeds)[0], sights.LEAST_SCALE)

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds.repeat(self.count // len(seeds)))
        self.rehearsers, self.history, self.charged = [], [], np.zeros(self.count)
        if not self.designing:
            self._start(np.zeros(self.count, np.int64))

    def _opposition(self, env: int, seed: int, action: int) -> Opposition:
        opponents = self.opponents[env // self.group % len(self.opponents)]
        return opponents.of_episode(
            seed, opponents.corners[action % len(opponents.corners)] if self.designing else None
        )

    def _start(self, designs: Ints) -> None:
        """Draw each episode's opposition and rehearsals, and describe the first step of the attack."""
        steps, seeds = self.moves.steps - self.designing, for_use(self.seeds, REHEARSED)
        draws = zip(range(self.count), for_use(self.seeds, OPPONENT).tolist(), designs.tolist(), strict=True)
        self.oppositions = [self._opposition(*draw) for draw in draws]
        self.states = np.zeros((self.count, STATE_SIZE))
        self.previews = np.zeros((self.count, MOVE_COUNT * self.previewing, PREVIEW_SIZE))
        self.fixed = np.zeros((steps, self.count, sights.FIXED), np.float32)
        for env, one in enumerate(self.oppositions):
            times, outlook = (
                step_times(one.checkpoints, one.layout.window, steps),
                (self.states[env], self.previews[env]),
            )
            count = one.scenario.rehearsal_count()
            self.rehearsers.append(Rehearser(one.match, one.layout, times, seeds[env : env + 1], count, *outlook))
            traits, clock = sights.traits_of(one), sights.clock_of(one.checkpoints, *times)
            self.fixed[:, env, 1 : 1 + len(traits)], self.fixed[:, env, 1 + len(traits) :] = traits, clock
        self.amounts = np.array([(one.layout.allowed, one.layout.filling, 0.0) for one in self.oppositions])
        self.work = 0.0
        self._step([-1] * self.count)
        self.before, self.unattacked = self.states.copy(), self.states[:, FORECAST].copy()

    def _step(self, moves: list[int]) -> None:
        threads = int(np.clip(self.work / LEAST_THREAD_WORK, 1, available_cores()))
        threads = 1 if self.oppositions[0].match.templates.in_python else threads
        spent = self.spent
        in_threads(lambda env: self.rehearsers[env].step(moves[env]), range(self.count), threads)
        self.work = self.spent - spent

    @property
    def spent(self) -> float:
        """Return the nominal seconds that the rehearsals of these episodes have taken."""
        return sum(rehearser.rehearsals.spent for rehearser in self.rehearsers)

    def act(self, actions: np.ndarray) -> Floats:
        self.history.append(actions.copy())
        if self.rehearsers:
            self.before = self.states.copy()
            self._step(actions[:, 0].tolist())
        else:
            self._start(actions[:, 0])
        self.step_index += 1
        return self.play()

    def play(self) -> Floats:
        """Reward the fall in the forecast. The last step settles the difference from the score on fresh episodes."""
        scores = self.states[:, FORECAST]
        if self.step_index == self.moves.steps:
            self.outcome = self._scored() if self.scoring else Outcome.empty((0,))
            scores = self.outcome.scores if self.scoring else scores
        before, self.charged = self.charged, self.scale.cost(scores / self.reference) if self.scale else scores.copy()
        return before - self.charged

    def _scored_seeds(self, env: int) -> Ints:
        scenario = self.oppositions[env].scenario
        count = max(scenario.orders, SCORED_PER_REHEARSAL * scenario.rehearsal_count())
        return first_children(for_use(self.seeds[env : env + 1], SCORED), count)

    def _scored(self) -> Outcome:
        outcome = Outcome.empty((self.count,))
        for env, (one, rehearser) in enumerate(zip(self.oppositions, self.rehearsers, strict=True)):
            seeds = self._scored_seeds(env)
            played = one.match.play(rehearser.schedule(), seeds, np.zeros((len(seeds), 1), np.int64))
            outcome.scores[env], outcome.refused[env] = played.scores.mean(), played.refused.sum()
            outcome.first_refused[env] = played.first_refused.max()
        return outcome

    def observe(self) -> Observations:
        seen = np.zeros((self.count, self.width), np.float32)
        if self.step_index < self.moves.steps:
            self.describe(seen, 0)
        return seen

    def describe(self, observations: Observations, first: int) -> None:
        if not self.rehearsers:
            return self._describe_designs(observations)
        self.amounts[:, 2] = self.moves.steps - self.step_index
        observations[:, : sights.FIXED] = self.fixed[self.step_index - self.designing]
        sights.write_state(observations, self.states, self.before, self.unattacked, self.amounts)
        if self.previewing:
            self.previews[:, self.hidden_moves] = 0
            sights.write_previews(observations, self.previews, self.states, self.unattacked)

    def _describe_designs(self, observations: Observations) -> None:
        """Before the instance is chosen there is nothing to rehearse, so all previews are neutral."""
        traits = sights.traits_of(self.opponents[0].on(self.opponents[0].corners[0]))
        observations[:, : 1 + len(traits)] = 1, *traits
        if self.previewing:
            nothing = np.zeros((self.count, MOVE_COUNT, PREVIEW_SIZE))
            nothing[:, : len(self.opponents[0].corners), COST] = 1
            sights.write_previews(observations, nothing, np.ones((self.count, STATE_SIZE)), np.ones(self.count))

    def scenario_of(self, index: int) -> Scenario:
        return self.oppositions[index].scenario if self.rehearsers else self.scenario

    def log(self, index: int) -> Floats:
        if not self.rehearsers:
            return np.empty((0, LOG_COLUMNS))
        schedule, match = self.rehearsers[index].schedule(), self.oppositions[index].match
        if self.outcome:
            return match.replay(schedule, self._scored_seeds(index)[0])
        time, value = _placed(schedule.within_limits(match.instance), match.instance)
        return np.column_stack([time, value, np.full(len(time), np.nan), np.zeros(len(time))])

    def __getstate__(self) -> Document:
        """Leave out the rehearsals, which hold addresses. The copy plays its episodes again."""
        return vars(self) | {"rehearsers": [], "oppositions": []}

    def __setstate__(self, state: Document) -> None:
        vars(self).update(state)
        if "seeds" in state:
            self.reset(self.seeds)
            for actions in state["history"]:
                self.act(actions)


def _placed(schedule: Schedules, instance: object) -> tuple[Floats, Floats]:
    """Return the times and values of a plan's reds, or of the first item of each raised slot."""
    if isinstance(schedule, Plans):
        return np.repeat(schedule.time[0, :-1], schedule.amounts()), np.repeat(
            schedule.value[0, :-1], schedule.amounts()
        )
    assert isinstance(schedule, Raises)
    assert isinstance(instance, AugmentedInstance)
    raised = schedule.level[0] > 0
    items = schedule.firsts[raised]
    return items / instance.setting.n, schedule.level[0, raised] * instance.references[items]
