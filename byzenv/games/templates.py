"""Pack algorithms and referees for the engine, in the state that they have before the first item."""

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.compiled.lowering import Kind
from byzenv.compiled.state import callback_words, pack
from byzenv.games.capabilities import Capability
from byzenv.games.engine import VALUE, WINS
from byzenv.games.instance import Instance
from byzenv.games.randomness import PART, for_use, uniforms
from byzenv.games.referee import Referee
from byzenv.games.rule import Rule


class Member:
    """A member is one algorithm packed into words together with the referee. Only a mixture has several members."""

    def __init__(self, rule: Rule, referee: Referee, first_part: int) -> None:
        blocks = pack(rule), pack(referee)
        self.rule, self.words, self.referee_start = rule, np.concatenate(blocks), len(blocks[0])
        self.classes: tuple[type, type] = (type(rule), type(referee))
        self.kinds = tuple(map(Kind, self.classes))
        self.parts = (first_part, first_part + len(rule.part_weights()))
        self.callback_words = callback_words(self.classes[0]) + callback_words(self.classes[1], self.referee_start)


class Templates:
    """Templates hold the packed members of an algorithm on one instance. Every episode starts from a copy of one."""

    def __init__(self, instance: Instance, rule: Rule, referee: Referee, episode_cost: int) -> None:
        self.instance, self.rule, self.referee, self.episode_cost = instance, rule, referee, episode_cost
        self.members: list[Member] = []
        for member in rule.members():
            self.members.append(Member(member, referee, self.members[-1].parts[1] if self.members else 0))
        self.width = max(len(member.words) for member in self.members)
        self.in_python = any(member.callback_words for member in self.members)
        self.part_weights, self.priced = np.array(rule.part_weights()), rule.tells_price()
        self.scored_column = WINS if instance.has(Capability.RANKS) else VALUE

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The words hold addresses of Python objects, so a copy must be packed anew.
        return Templates, (self.instance, self.rule, self.referee, self.episode_cost)

    def draw_parts(self, seeds: Ints) -> Ints:
        """Draw the part of a mixture that each episode plays."""
        if len(self.part_weights) == 1:
            return np.zeros(len(seeds), np.int64)
        draws = uniforms(for_use(seeds, PART), 1)[:, 0]
        return np.searchsorted(np.cumsum(self.part_weights)[:-1], draws)
