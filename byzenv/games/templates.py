"""Algorithms and referees, packed for the engine as they are before the first item."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Ints, stacked
from byzenv.compiled.lowering import Kind
from byzenv.compiled.state import callback_words, pack
from byzenv.games.capabilities import Capability
from byzenv.games.engine import VALUE, WINS
from byzenv.games.instance import Instance
from byzenv.games.randomness import PART, for_use, uniforms
from byzenv.games.referee import Referee
from byzenv.games.rule import Rule


class Member:
    """One class of algorithm, with a row of words for each instance. Only a mixture has several."""

    def __init__(self, rules: Sequence[Rule], referees: Sequence[Referee], first_part: int) -> None:
        blocks = [stacked([pack(state) for state in states]) for states in (rules, referees)]
        self.rule, self.words, self.referee_start = rules[0], np.hstack(blocks), blocks[0].shape[1]
        self.classes: tuple[type, type] = (type(rules[0]), type(referees[0]))
        self.kinds = tuple(map(Kind, self.classes))
        self.parts = (first_part, first_part + len(self.rule.part_weights()))
        self.callback_words = callback_words(self.classes[0]) + callback_words(self.classes[1], self.referee_start)


class Templates:
    def __init__(
        self, instances: Sequence[Instance], rules: Sequence[Rule], referees: Sequence[Referee], episode_cost: int
    ) -> None:
        self.instances, self.rules, self.referees, self.episode_cost = instances, rules, referees, episode_cost
        shapes = {
            (*map(type, rule.members()), type(referee), *rule.part_weights(), instance.setting.n, instance.setting.d)
            for instance, rule, referee in zip(instances, rules, referees, strict=True)
        }
        if len(shapes) != 1:
            raise ValueError("the instances of one batch need the same algorithm, kind of referee, n and d")
        self.members: list[Member] = []
        for alike in zip(*(rule.members() for rule in rules), strict=True):
            self.members.append(Member(alike, referees, self.members[-1].parts[1] if self.members else 0))
        self.width = max(member.words.shape[1] for member in self.members)
        self.in_python = any(member.callback_words for member in self.members)
        self.part_weights, self.priced = np.array(rules[0].part_weights()), rules[0].tells_price()
        self.units = np.array([instance.unit for instance in instances])
        self.scored_column = WINS if instances[0].has(Capability.RANKS) else VALUE

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The words hold addresses of Python objects, so a copy must be packed anew.
        return Templates, (self.instances, self.rules, self.referees, self.episode_cost)

    def draw_parts(self, seeds: Ints) -> Ints:
        if len(self.part_weights) == 1:
            return np.zeros(len(seeds), np.int64)
        draws = uniforms(for_use(seeds, PART), 1)[:, 0]
        return np.searchsorted(np.cumsum(self.part_weights)[:-1], draws)
