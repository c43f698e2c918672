"""What an audit is asked for, and the runs that follow from it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.names import BUILT_IN
from byzenv.attacks.specs import AttackSpec, parse_attack
from byzenv.base import progress
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments
from byzenv.games.adversary_limits import COPIES
from byzenv.games.catalog import full_id, game_of
from byzenv.games.designs import DESIGNED
from byzenv.scenarios.scenario import Scenario, make_scenario, valid_arguments
from byzenv.studies.audit.breakdown import FEWER_REDS
from byzenv.studies.audit.ensembles import ENSEMBLES, NEWEST, Ensemble
from byzenv.studies.audit.stages import REFINED, Run
from byzenv.studies.efforts import effort_of

# A name is also that of a file, and file systems take at most 255 bytes.
LONGEST_NAME = 60


@dataclass(frozen=True)
class Request:
    """The arguments of `byzenv.audit`, or the flags of the command."""

    env: str
    arguments: Arguments
    effort: str = "standard"
    families: str | Sequence[str] | None = None
    seed: int = 0
    ensemble: int = NEWEST.number
    attacks: Sequence[object] = ()
    # Whether a user's own table is also attacked with copies of its rows.
    with_copies: bool = True

    def chosen_ensemble(self) -> Ensemble:
        return ENSEMBLES[whole_number("ensemble", self.ensemble, 1, len(ENSEMBLES)) - 1]


def runs_for(request: Request) -> list[Run]:
    """Return a run for each scenario. The user's attacks are built here, so that a faulty one is refused at once."""
    ensemble, env_id = request.chosen_ensemble(), full_id(request.env)
    judge = ensemble.judge(request.seed, effort_of(request.effort))
    if not isinstance(request.attacks, list | tuple):
        raise InputError(f"attacks must be a list of attacks, not a {type(request.attacks).__name__}")
    scenarios = [ensemble.prepared(scenario) for scenario in scenarios_for(request)]
    if not all(map(ensemble.stages_for, scenarios)):
        raise InputError(
            f"ensemble {ensemble.number} cannot design an instance; leave out instance={DESIGNED} or the ensemble"
        )
    joining: list[tuple[Scenario, list[AttackSpec]]] = [(scenario, []) for scenario in scenarios]
    for spec in map(parse_attack, request.attacks):
        if arguments := spec.with_own_design(env_id, request.arguments):
            joining.append((ensemble.prepared(make_scenario(env_id, **arguments)), [spec]))
            continue
        # An attack that suits no scenario is tried on the first all the same, for the error that it then gives.
        for _, own in [entry for entry in joining[: len(scenarios)] if spec.suits(entry[0])] or joining[:1]:
            own.append(spec)
    built = [(scenario, [one.build(scenario, judge.seed, judge.effort) for one in own]) for scenario, own in joining]
    return [Run(scenario, judge, _named_apart(own), report=progress.found) for scenario, own in built]


def file_stem(name: str) -> str:
    return name.removesuffix(".json")


def _named_apart(attacks: list[Attack]) -> list[Attack]:
    """Give each attack a name whose file is its own, even where file names ignore case."""
    taken, named = {*BUILT_IN, REFINED, FEWER_REDS, COPIES}, list[Attack]()
    for attack in attacks:
        name = re.sub(r"[^\w.-]", "", attack.name)[:LONGEST_NAME].strip(".") or "own"
        while file_stem(name.casefold()) in taken:
            name = f"{name}-{len(named) + 1}"
        taken.add(file_stem(name.casefold()))
        named.append(replace(attack, name=name))
    return named


def scenarios_for(request: Request) -> Iterator[Scenario]:
    """Yield a scenario for each family, or the default and a designed one. An estimate is tried at both its ends."""
    env_id, families = full_id(request.env), request.families
    variations: list[Arguments] = [{}]
    if families:
        if "instance" in request.arguments:
            raise InputError("give either an instance or families to range over, not both")
        valid = game_of(env_id).families
        listed = valid if families == "all" else families.split(",") if isinstance(families, str) else families
        variations = [{"instance": one_of("instance family", str(name).strip(), valid)} for name in listed]
    elif "instance" not in request.arguments and request.chosen_ensemble().design_stages:
        obstacle = game_of(env_id).design_obstacle(valid_arguments(env_id) | request.arguments)
        variations += [] if obstacle else [{"instance": DESIGNED}]
    for variation in variations:
        scenario = make_scenario(env_id, **request.arguments | variation)
        if scenario.instance.estimate_factor and scenario.argument("estimate") == "auto" and not scenario.designed:
            yield from (scenario.varied(estimate=end) for end in ("low", "high"))
        else:
            yield scenario
