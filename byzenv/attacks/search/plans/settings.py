"""All the settings of the plan search. baselines/ablation.py measures what each part is worth."""

# A record is never changed, so its tables can be plain defaults.
# ruff: noqa: RUF012
from collections.abc import Mapping
from typing import NamedTuple

from byzenv.games.adversary_limits import Range

Weights = Mapping[str, float]


class Settings(NamedTuple):
    """Work is in nominal seconds. A table of weights says how often each choice is tried, not how good it is."""

    # ---- Parts that can be switched off, for the ablation
    # Moves may follow the algorithm's thresholds.
    aimed: bool = True
    # Scores average over all the coins of a built-in algorithm.
    exact_coins: bool = True
    # The times of the two best greens are spread evenly over a panel.
    spread_greens: bool = True
    # The episodes in which the champion scores are played first.
    focus: bool = True
    # The archive keeps the best attack of each kind, and not just the champion.
    kinds: bool = True
    # Plain moves and small changes are tried one by one, and not just at random.
    agenda: bool = True
    # CMA-ES tunes the continuous numbers.
    optimiser: bool = True
    # Checkpoints that a user's algorithm does not declare are found by probing.
    probe_checkpoints: bool = True

    # ---- How much work there is
    # At quick effort, a search gets this much on a given instance, or this much if it designs one too.
    given_work: float = 2.0
    designing_work: float = 6.8
    # Where an episode takes longer than this, the work grows in proportion, but by no more than this factor.
    cheap_episode: float = 13e-6
    most_growth: float = 4.0
    # Far dearer episodes make it grow as this power of their cost instead, up to this factor.
    dear_growth: Range = (0.4, 10.0)
    # Python's nominal cost is pessimistic, and its coins stay in the noise, so its work may grow by this factor.
    most_python_growth: float = 7.0
    # Its designs gain less from a long search, which cannot tell rare wins apart, so their work grows only this much.
    most_python_design_growth: float = 1.5
    # These shares go to each search for checkpoints, and to the final play-off among so many champions.
    checkpoint_share: float = 0.03
    play_off_share: float = 0.04
    finalists: int = 5
    # The winner's design gets rounder numbers if that raises its score by at most this share.
    rounding_loss: float = 0.002
    # A score this low cannot be lowered in any way that matters, and ends the search.
    settled_score: float = 1e-8

    # ---- Starts, rounds and islands
    starts: int = 2
    most_rounds: int = 10
    # The starts stay apart for this share of the search. If their scores then differ by over this share, it warns.
    apart_share: float = 0.7
    disagreement: float = 0.1
    # New islands are founded in this first share of the search.
    founding_share: float = 0.25
    # Some checkpoints show only under a good attack, so it probes for them again after these shares of the search.
    probing_shares: tuple[float, ...] = (0.25, 0.55)
    # The island of rank r gets work in proportion to r to the minus this power, which grows from first to last round.
    rank_powers: Range = (0.3, 2.0)
    # The island with the fewest greens gets this share besides: it has the most reds, and the longest way to go.
    fewest_greens_share: float = 0.3
    # An island's first turn has about so many trials at least, and later ones three times as many.
    turn_trials: int = 100

    # ---- Comparing two attacks
    # A panel is long enough for the champion's score to have this relative error, from first to last round...
    errors: Range = (0.12, 0.03)
    # ...and has at least so many episodes, or it would select champions that only look steady...
    shortest_panel: int = 18
    # ...unless playing it would take more than this share of the turn.
    panel_share: float = 0.12
    # Each heat is so many times as long as the last. There are about so many, of which the first few decide on elites.
    heat_growth: int = 3
    heats: int = 4
    elite_heats: int = 2
    # Before the first heat, a rival is dropped if it scores over so many times the holder's in a fifth of it.
    hopeless_factor: float = 2.5
    # After a heat, it is dropped if it is behind by so many standard errors.
    doubt: float = 0.5
    # A neighbour may gain in few episodes, so it is kept until the holder has scored in so many, unless it is this far
    # behind, in standard errors and as a share of the score.
    patience: int = 40
    patient_doubt: float = 2.0
    patient_share: float = 0.01
    # A rival must gain this share of the score.
    least_gain: float = 0.0003
    # The simpler of two equals wins. These shares of the score are charged for each move, each doubling of its
    # rehearsals, each factor e of reds in a repeated volley, and each digit of the design. A pile of reds is free.
    move_charge: float = 0.004
    rehearsal_charge: float = 0.001
    volley_charge: float = 0.0005
    digit_charge: float = 0.00005

    # ---- What is tried next
    # Kinds tell apart the numbers of high and of low reds, in these powers.
    kind_bases: tuple[int, int] = (4, 16)
    # This share of the trials comes from the agenda while it lasts. Of the others, this share changes the champion.
    agenda_share: float = 0.6
    champion_share: float = 0.45
    # Every plain move is tried on top of an elite that scores within this factor of the champion. They are tried again
    # when the elite of that kind has improved by this factor.
    promising_factor: float = 1.15
    renewal_factor: float = 0.93
    # Rehearsals may take so many times as long as the parent's, but never more than this share of the whole search.
    probing_factor: float = 2.0
    most_probing_share: float = 0.03
    most_moves: int = 10
    # A child has one, two or three changes with these weights. Each is a method of `Changes`.
    change_counts: tuple[float, ...] = (12, 3, 1)
    changes: Weights = {
        "add": 5,
        "remove": 1,
        "redraw": 3,
        "nudge": 6,
        "retime": 2.5,
        "split": 1,
        "borrow": 1,
        "echo": 0.5,
        "fill": 1.5,
        "redesign": 4,
    }
    nudges: Weights = {
        "amount": 3,
        "level": 3.5,
        "rise": 2,
        "size": 2,
        "share": 1,
        "margin": 1,
        "rehearsals": 1,
        "steps": 0.5,
    }
    # A nudge to a curve changes its mean, its slope or one of its bends.
    curve_terms: tuple[float, ...] = (8, 4, 1, 1)
    # A logarithm, or a time, is nudged by a step on any scale in this range.
    logarithm_steps: Range = (0.02, 3.0)
    time_steps: Range = (0.003, 0.5)
    design_changes: Weights = {"corner": 2, "variant": 1.5, "scale": 0.3, "drop": 1, "add": 2, "split": 1.5, "tier": 8}
    tier_changes: Weights = {"pattern": 2, "items": 4, "value": 3, "spread": 2}

    # ---- New moves. This share of them are plain ones; each aspect of the others is drawn by these weights.
    plain_share: float = 0.3
    timings: Weights = {"opening": 2, "once": 1, "checkpoint": 1.5, "checkpoints": 3, "comb": 1.2}
    spans: Weights = {"whole": 4, "early": 2, "late": 1.5, "anywhere": 1}
    counts: Weights = {"one": 2.5, "filling": 3, "some": 3, "all": 2}
    aims: Weights = {"STATED": 4, "OVER": 4, "UNDER": 2}
    rehearsals: Mapping[int, float] = {1: 2, 2: 4, 4: 3, 8: 2, 32: 1, 128: 0.5}
    levels: Weights = {"decoy": 2, "lower": 2.5, "green": 2, "near": 2, "worthless": 1, "high": 4}
    sizes: Weights = {"full": 6, "part": 3, "tiny": 1}
    # Where reds must be copies, this share of the moves start from the size of some green.
    copy_share: float = 0.6

    # ---- The optimiser
    # It gets this share of an island's work in packing, where scores are smooth, and half of it where value is scored.
    optimiser_share: float = 0.6
    step_sizes: Range = (0.04, 0.6)
    # With reds in packing, this share of its runs start anew from stacked ramps, since local optima are many there.
    restart_share: float = 0.2
    # Otherwise it tunes all the champion's numbers, or else leaps: it makes a few changes of structure, and tunes the
    # plainest numbers of the best of those for so many generations.
    leap_share: float = 0.7
    leaps: Weights = {"redesign": 2, "echo": 2, "add": 1, "redraw": 1, "freeze": 2}
    leap_tries: int = 4
    leap_generations: int = 25
    # A step of 1 changes each number by this much: most as a logarithm, and the times as they are.
    scales: Weights = {
        "amount": 1,
        "level": 0.7,
        "rise": 1.5,
        "size": 0.25,
        "share": 1,
        "start": 0.1,
        "end": 0.1,
        "items": 0.5,
        "value": 1,
    }


def between(ends: Range, progress: float) -> float:
    """Return a setting that moves geometrically from its first end to its second as the search goes on."""
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
