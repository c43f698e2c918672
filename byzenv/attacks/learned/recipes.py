"""Choosing the training settings for a scenario."""

from dataclasses import dataclass, replace

from byzenv.attacks.learned.rehearsed import piloted_cost
from byzenv.attacks.learned.shipped import AGENTS
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_NUMBERS
from byzenv.base.mappings import Document
from byzenv.envs.batches.live import LiveBatch
from byzenv.files.documents import read_toml
from byzenv.games.designs import DESIGNED
from byzenv.scenarios.scenario import REHEARSING, Scenario, ScenarioToDesign

LEARNERS = ("ppo", "a2c", "sac")
# Nominal nanoseconds that the learner spends on one step of one environment.
LEARNING_COST = 8000
# About this share of episodes have a design of their own, and a step of theirs costs so many nominal nanoseconds.
DISTINCT_SHARE, LONE_STEP_COST = 0.3, 30_000
# A stage of fewer rollouts learns too little, so a short run has fewer stages.
SHORTEST_STAGE = 40
# Rollouts grow as this power of the effort, from a least number. Only a lack of work cuts them to the last.
ROLLOUT_GROWTH, USUAL_LEAST_ROLLOUTS, FEWEST_ROLLOUTS = 0.75, 20, 4
# With fewer environments, comparisons within a rollout get too noisy.
FEWEST_ENVIRONMENTS, FEWEST_REHEARSING_ENVIRONMENTS = 32, 8


@dataclass(frozen=True)
class Recipe:
    """The fields are explained in agents/recipes.toml."""

    learner: str
    rollouts: int
    environments: int
    group: int
    orders: int
    hidden: list[int]
    epochs: int
    minibatches: int
    clip: float
    stages: list[dict[str, float]]

    def stage_at(self, rollout: int) -> tuple[int, float]:
        """Return the stage of a rollout, and the share of that stage that lies before it."""
        stages = max(1, min(len(self.stages), self.rollouts // int(self.stages[0].get("shortest", SHORTEST_STAGE))))
        stage, within = divmod(rollout * stages, self.rollouts)
        return stage, within / self.rollouts

    def work(self, scenario: Scenario) -> float:
        playing = self.orders * scenario.episode_cost / 1e9
        if scenario.rehearsing:
            playing = piloted_cost(replace(scenario, orders=self.orders))
        return self.rollouts * self.environments * (playing + _learning_cost(scenario) / 1e9)

    def learning_work(self, scenario: Scenario) -> float:
        """Return the nominal seconds that go into learning, and not into episodes."""
        return self.rollouts * self.environments * _learning_cost(scenario) / 1e9


def _learning_cost(scenario: Scenario) -> int:
    steps = scenario.moves.steps
    if not isinstance(scenario, ScenarioToDesign):
        return steps * LEARNING_COST
    posing = DISTINCT_SHARE * (scenario.designer.cost * 1e9 + steps * LONE_STEP_COST)
    return steps * LEARNING_COST + int(posing)


def with_learner(scenario: Scenario, learner: str) -> Scenario:
    """Return the scenario with a kind of actions that this learner can take. One that rehearses gets previews."""
    if scenario.rehearsing:
        if learner != "ppo":
            raise InputError(f"only ppo trains a rehearsing adversary here; for {learner}, use make_sb3_vec")
        unsaid = scenario.arguments.get("previews") is None
        return scenario.with_rehearsing(scenario.rehearsing._replace(previews=True)) if unsaid else scenario
    if learner != "sac" or scenario.moves.box_width:
        return scenario
    if "actions" in scenario.arguments:
        raise InputError("SAC needs actions=continuous")
    return scenario.varied(actions="continuous")


def recipe_for(scenario: Scenario, learner: str = "ppo", effort: float = 1.0, first_release: bool = False) -> Recipe:
    """Return the recipe of agents/recipes.toml, scaled to `effort` times its usual work."""
    tables = read_toml(AGENTS / "recipes.toml")
    if scenario.rehearsing:
        return _rehearsing_recipe(scenario, tables["usual"] | tables[REHEARSING], effort)
    model = "oblivious" if scenario.oblivious else "adaptive" if scenario.adaptive else "prophet"
    designs = isinstance(scenario, ScenarioToDesign)
    layers = [
        "usual",
        model,
        scenario.game.name,
        *[DESIGNED] * designs,
        str(scenario.argument("actions")),
        learner,
    ]
    if not first_release and not designs:
        layers.append(f"{scenario.game.name}-{model}-{scenario.argument('actions')}-{learner}")
    settings = {key: value for layer in layers for key, value in tables.get(layer, {}).items()}
    work = settings.pop("work") * effort
    recipe = Recipe(learner, **settings)
    recipe = replace(recipe, rollouts=max(USUAL_LEAST_ROLLOUTS, round(recipe.rollouts * effort**ROLLOUT_GROWTH)))
    if not scenario.oblivious:
        recipe = replace(recipe, orders=1)
    while recipe.work(scenario) > work or _too_large(recipe, scenario):
        episodes_dominate = recipe.orders * scenario.episode_cost > scenario.moves.steps * LEARNING_COST
        if recipe.orders > 1 and episodes_dominate:
            recipe = replace(recipe, orders=recipe.orders // 2)
        elif (recipe.environments > FEWEST_ENVIRONMENTS and recipe.work(scenario) > 2 * work) or _too_large(
            recipe, scenario
        ):
            recipe = replace(recipe, environments=recipe.environments // 2)
            recipe = replace(recipe, group=min(recipe.group, recipe.environments))
        else:
            return replace(recipe, rollouts=max(FEWEST_ROLLOUTS, int(recipe.rollouts * work / recipe.work(scenario))))
    return recipe


def _rehearsing_recipe(scenario: Scenario, settings: Document, effort: float) -> Recipe:
    """A costly opponent gets fewer environments, and then fewer rollouts."""
    work, recipe = settings.pop("work") * effort, Recipe("ppo", **settings)
    episodes, environments = work / replace(recipe, rollouts=1, environments=1).work(scenario), recipe.environments
    while recipe.rollouts * environments > 2 * episodes and environments > FEWEST_REHEARSING_ENVIRONMENTS:
        environments //= 2
    rollouts = max(1, min(recipe.rollouts, int(episodes / environments)))
    return replace(recipe, environments=environments, rollouts=rollouts)


def _too_large(recipe: Recipe, scenario: Scenario) -> bool:
    live = 0 if scenario.oblivious else LiveBatch.memory_words(scenario)
    if isinstance(scenario, ScenarioToDesign):
        live += scenario.instance.setting.n * (2 + scenario.instance.setting.d)
    return recipe.environments > 2 and recipe.environments * (live + scenario.moves.steps**2) > MOST_NUMBERS / 2
