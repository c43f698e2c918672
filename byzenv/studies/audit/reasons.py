"""Say why an attack works: leave out each group of its reds or raises in rehearsals, and see what changes."""

import math
from typing import NamedTuple

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.base.arrays import Floats, Ints
from byzenv.base.figures import NEGLIGIBLE, figure_text, number_text
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.describing import groups_of
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.engine import BASE, SEEN, TAKEN, TIME, USED
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.games.wording import MOST_GROUPS, span
from byzenv.instances.greens import size_names
from byzenv.scenarios.scenario import Scenario

# So many of the largest groups are left out in turn. Each time, these nominal seconds go into the score and the logs.
TRIED_GROUPS, SCORING, WATCHING = 5, Budget(0.1), Budget(0.04)
FEWEST_WATCHED, MOST_WATCHED = 2, 100
# A group matters if the score is this factor higher without it, or if it takes this share of the budget or the picks.
LEAST_EFFECT, LEAST_USE = 1.05, 0.15
# A budget is used up from this share on, and a threshold has moved if the picks change by this factor.
NEARLY_ALL, CLEAR_FACTOR = 0.9, 1.5
# Only a threshold can explain missing picks if episodes end with room for more at least this often.
USUALLY = 0.9


class Behaviour(NamedTuple):
    """These are means over some rehearsals, from the first item of one group on."""

    # The group's own picks take this share of each row, or of all the picks that are allowed.
    use: Floats
    # So many honest items are picked, which are worth this much on average.
    honest_picks: float
    honest_value: float
    # The episode ends with room for more with this chance.
    room: float


def reasons(attack: Attack, seed: int) -> list[str]:
    """Return a sentence for each of the groups that matter most, in the order of their times."""
    scenario, schedule, sequence = attack.scenario, attack.usual_schedule(), stream(seed, Stream.REHEARSALS, 1)
    seeds = episode_seeds(sequence, 0, WATCHING.episodes(scenario, least=FEWEST_WATCHED, most=MOST_WATCHED)).tolist()

    def rehearsed(played: Schedules) -> tuple[float, list[Floats]]:
        plain = Attack(attack.name, attack.kind, scenario, played)
        score = tuning_mean(plain, episodes_for(plain, SCORING, least=2), sequence)
        return score, [scenario.match.replay(played, one) for one in seeds]

    (score, logs), found = rehearsed(schedule), []
    for parts in sorted(_groups(scenario, schedule), key=lambda parts: -_count(schedule, parts))[:TRIED_GROUPS]:
        amounts = schedule.amounts().copy()
        amounts[parts] = 0
        without = schedule.with_amounts(amounts[None])
        score_without, logs_without = rehearsed(without)
        if score_without > LEAST_EFFECT * score + NEGLIGIBLE:
            start = _times(schedule, parts)[0]
            now = _behaviour(scenario, schedule, parts, start, logs)
            effect = _effect(scenario, now, _behaviour(scenario, without, parts[:0], start, logs_without))
            found.append((score_without, start, _sentence(schedule, parts, effect, score_without)))
    strongest = sorted(found, reverse=True)[:MOST_GROUPS]
    return [sentence for *_, sentence in sorted(strongest, key=lambda reason: reason[1])]


def _groups(scenario: Scenario, schedule: Schedules) -> list[Ints]:
    """Return the parts of each group, as the attack's description has them."""
    used = np.flatnonzero(schedule.amounts())
    if isinstance(schedule, Raises):
        return [parts for raised in (schedule.cap, schedule.level) if len(parts := used[raised[0, used] > 0])]
    assert isinstance(schedule, Plans)
    bursts, instance = schedule.bursts(), ByzantineInstance.of(scenario.instance)
    part_of = {id(burst): part for burst, part in zip(bursts, used.tolist(), strict=True)}
    groups = groups_of(bursts, instance, scenario.match.rule.checkpoints())
    return [np.array([part_of[id(burst)] for burst in group]) for group in groups]


def _count(schedule: Schedules, parts: Ints) -> int:
    return int((schedule.ends - schedule.firsts if isinstance(schedule, Raises) else schedule.amounts())[parts].sum())


def _times(schedule: Schedules, parts: Ints) -> list[float]:
    if isinstance(schedule, Raises):
        return (schedule.firsts[parts] / schedule.ends[-1]).tolist()
    assert isinstance(schedule, Plans)
    return schedule.time[0, parts].tolist()


def _parts_and_sizes(scenario: Scenario, schedule: Schedules, log: Floats) -> tuple[Ints, Floats]:
    """Return the part of each item in a log, or -1 if it has none, and the sizes of those that have one."""
    touched, parts = log[:, SEEN] != log[:, BASE], np.full(len(log), -1)
    if isinstance(schedule, Raises):
        parts[touched] = schedule.ends.searchsorted(np.flatnonzero(touched), "right")
        return parts, AugmentedInstance.of(scenario.instance).base.sizes[: len(log)]
    assert isinstance(schedule, Plans)
    # Reds arrive in the order of their parts, and the unused ones last.
    parts[touched] = np.repeat(np.arange(schedule.parts), schedule.reds[0])[: np.count_nonzero(touched)]
    return parts, schedule.size[0, parts]


def _behaviour(scenario: Scenario, schedule: Schedules, group: Ints, start: float, logs: list[Floats]) -> Behaviour:
    setting, sized = scenario.instance.setting, scenario.game.has(Capability.BUDGET)
    uses, honest, rooms = [], [], []
    for log in logs:
        parts, sizes = _parts_and_sizes(scenario, schedule, log)
        # A rule may take the unused reds at the very end, which says nothing about the attack.
        picked = (log[:, TAKEN] > 0) & ((log[:, TIME] < 1) | (log[:, SEEN] > 0))
        own = picked & np.isin(parts, group)
        uses.append(sizes[own].sum(axis=0) / setting.budget if sized else [own.sum() / setting.rank])
        honest.append(log[picked & (parts < 0) & (log[:, TIME] >= start), SEEN])
        rooms.append(log[-1, USED] < NEARLY_ALL if sized else picked.sum() < setting.rank)
    values = np.concatenate(honest)
    mean_value = float(values.mean()) if len(values) else math.nan
    return Behaviour(np.mean(uses, axis=0), len(values) / len(logs), mean_value, float(np.mean(rooms)))


def _effect(scenario: Scenario, now: Behaviour, without: Behaviour) -> tuple[str, str]:
    """Return what a group does, as a verb and the rest of the phrase."""
    honest = "green" if scenario.game.has(Capability.REDS) else "honest item"
    if now.room >= USUALLY and not now.honest_picks and without.honest_picks >= LEAST_USE:
        return "raise", f"its threshold above every {honest}"
    if now.use.max() >= LEAST_USE:
        return _use(scenario, now.use)
    if now.room >= USUALLY and without.honest_picks > max(CLEAR_FACTOR * now.honest_picks, LEAST_USE):
        counts = (
            f"{number_text(now.honest_picks, 2)} {honest}s a run in place of {number_text(without.honest_picks, 2)}"
        )
        return "raise", f"its threshold, so that it picks {counts}"
    if (
        now.honest_picks >= max(without.honest_picks, LEAST_USE)
        and without.honest_value > CLEAR_FACTOR * now.honest_value
    ):
        return "lower", f"its threshold, so that it settles for poorer {honest}s"
    return "mislead", "it, mostly without being picked"


def _use(scenario: Scenario, use: Floats) -> tuple[str, str]:
    instance, share = scenario.instance, float(use.max())
    if instance.has(Capability.ONE_PICK):
        return "waste", f"its one pick in {share:.0%} of runs"
    if not instance.has(Capability.BUDGET):
        return "waste", f"{number_text(share * instance.setting.rank, 2)} of its {instance.setting.rank:,} picks"
    row, d = int(use.argmax()), instance.setting.d
    names = instance.greens.size_names if isinstance(instance, ByzantineInstance) else size_names(d)
    what = f"row {row + 1}" if names == size_names(d) else f"the budget for {names[row]}"
    what = "the budget" if use.min() >= NEARLY_ALL * share else what
    return "use", f"up {what}" if share >= NEARLY_ALL else f"{share:.0%} of {what}"


def _sentence(schedule: Schedules, parts: Ints, effect: tuple[str, str], score_without: float) -> str:
    count, (verb, rest) = _count(schedule, parts), effect
    noun = "raise" if isinstance(schedule, Raises) else "red"
    subject, them = (f"The {noun}", "that") if count == 1 else (f"The {count:,} {noun}s", "them")
    when = "" if isinstance(schedule, Raises) else f" at time {span(_times(schedule, parts), '.2f')}"
    return f"{subject}{when} {verb}{'s' * (count == 1)} {rest}; without {them} it scores {figure_text(score_without)}."
