"""Defines the gates that stop a rule of the population from picking, whatever an item is worth."""

from byzenv.algorithms.population import parameters as par
from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.games.randomness import Coins

# After each phase a throttle's chance is multiplied by one of these. It brakes harder than it speeds up, since spending
# cannot be undone.
BRAKE, SPEED_UP = 0.6, 1.4


class Gate(State):
    """Admits picks by a quota for each phase, by tokens, up to a reserve, by a coin, or by a random phase."""

    # This share of the budget may be spent now. A pick needs only some credit, and may leave a debt.
    credit: float
    chance: float
    chosen_phase: int

    def start(self, p: Floats, coins: Coins) -> None:
        self.chance, self.chosen_phase = p[par.CHANCE], 1 + coins.below(int(p[par.PHASES]))
        self.credit = p[par.DEPTH] if p[par.GATE] == par.TOKENS else p[par.ALLOWANCE]

    def begin_phase(self, p: Floats, phase: int, lead: float) -> None:
        """Begin a phase, with the budget used `lead` ahead of the clock."""
        if p[par.GATE] == par.QUOTA:
            self.credit = p[par.ALLOWANCE] / p[par.PHASES]
        elif phase > 1:
            self.chance = min(1.0, self.chance * (BRAKE if lead > 0 else SPEED_UP))

    def admits(self, p: Floats, phase: int, elapsed: float, coins: Coins) -> bool:
        """Let the time `elapsed` pass, and return whether an item may be picked now."""
        gate = p[par.GATE]
        if gate == par.OPEN:
            return True
        if gate == par.THROTTLE:
            return coins.uniform() < self.chance
        if gate == par.RANDOM_START or gate == par.RANDOM_PHASE:
            return phase == self.chosen_phase or (gate == par.RANDOM_START and phase > self.chosen_phase)
        if gate == par.TOKENS:
            self.credit = min(p[par.DEPTH], self.credit + p[par.ALLOWANCE] * elapsed)
        return self.credit > 0
