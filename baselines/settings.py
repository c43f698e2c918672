"""The opponents and settings of the findings. Each setting in `RECORDED` has a record."""

from typing import NamedTuple

from writeup import ROOT

from byzenv.base.mappings import Arguments
from byzenv.games.catalog import game_of
from byzenv.games.designs import DESIGNED
from byzenv.scenarios.scenario import Scenario, make_scenario

INSTANCES = ROOT / "baselines" / "instances"
SECRETARY, VALUE, MATROID, PACKING = (f"Byzantine{name}-v1" for name in ("Secretary", "Value", "Matroid", "Packing"))
PROPHET, PROPHET_PACKING = "AugmentedProphet-v1", "AugmentedProphetPacking-v1"
Pairs = tuple[tuple[str, object], ...]


class Setting(NamedTuple):
    """A setting is an opponent in a game, with the arguments that differ from the game's defaults."""

    game: str
    algorithm: str
    arguments: Pairs = ()
    options: Pairs = ()

    def __str__(self) -> str:
        return f"`{self.algorithm}`"

    @property
    def name(self) -> str:
        """Return the name of the setting's record, such as "secretary.struct-search.designed.reds-64"."""
        game = self.game.removeprefix("Byzantine").removeprefix("Augmented").removesuffix("-v1")
        words = [value if key == "instance" else f"{key}-{value}" for key, value in (*self.arguments, *self.options)]
        return ".".join(map(str, [game.replace("tP", "t-P").lower(), self.algorithm, *words]))

    @property
    def n(self) -> int:
        return int(str(dict(self.arguments).get("n", game_of(self.game).usual_n)))

    @property
    def is_designed(self) -> bool:
        return ("instance", DESIGNED) in self.arguments

    def at(self, **changes: object) -> "Setting":
        """Return the setting with other arguments. None removes one, and so does the default n."""
        usual = {"n": game_of(self.game).usual_n}
        given = [pair for pair in (dict(self.arguments) | changes).items() if pair[1] not in (None, usual.get(pair[0]))]
        return self._replace(arguments=tuple(sorted(given, key=lambda pair: (pair[0] != "instance", pair[0]))))

    def designed(self, **changes: object) -> "Setting":
        return self.at(instance=DESIGNED, **changes)

    def with_share(self, share: float) -> "Setting":
        """Return the designed setting in which at most this share of the items are red."""
        return self.designed(reds=round(share * self.n) if share < 1 else None)

    def keywords(self) -> Arguments:
        keywords: Arguments = {"algorithm": self.algorithm, "options": dict(self.options), **dict(self.arguments)}
        file = INSTANCES / f"{keywords.get('instance')}.json"
        return keywords | ({"instance": file} if file.exists() else {})

    def scenario(self) -> Scenario:
        return make_scenario(self.game, **self.keywords())


def _with_exact_estimate(algorithm: str) -> Setting:
    return Setting(PACKING, algorithm).at(estimate=1)


STRUCT, VALUE_SEARCH = Setting(SECRETARY, "struct-search"), Setting(VALUE, "value-search")
MATROID_SEARCH, SAMPLE_GREEDY = Setting(MATROID, "matroid-search"), Setting(MATROID, "sample-greedy")
ROBUST_PACKING, ROBUST_PROPHET = Setting(PACKING, "robust-packing"), Setting(PROPHET_PACKING, "robust-prophet")
BYZLP, BYZLP_REFINED, DUAL_DESCENT = map(_with_exact_estimate, ("byzlp", "byzlp-refined", "dual-descent"))
AGRAWAL_DEVANUR, RANDOM_PICKS = Setting(PACKING, "agrawal-devanur"), Setting(PACKING, "random")
# Each of the paper's algorithms has a rival.
RIVALS = {
    STRUCT: Setting(SECRETARY, "dynkin"),
    VALUE_SEARCH: Setting(VALUE, "dynkin"),
    MATROID_SEARCH: SAMPLE_GREEDY,
    ROBUST_PACKING: Setting(PACKING, "one-time-prices"),
    BYZLP: DUAL_DESCENT,
    BYZLP_REFINED: DUAL_DESCENT,
    ROBUST_PROPHET: Setting(PROPHET_PACKING, "dual-descent"),
}
PLAYERS = list(dict.fromkeys([*RIVALS, *RIVALS.values()]))
# These are the sizes of each curve against n.
SIZES = {
    STRUCT: (100, 300, 600, 800, 1000, 3000, 10_000),
    VALUE_SEARCH: (100, 1000, 10_000),
    MATROID_SEARCH: (100, 1000, 10_000),
    ROBUST_PACKING: (1000, 2500, 5000, 20_000),
    BYZLP: (1000, 2500, 5000, 20_000),
    ROBUST_PROPHET: (1000, 2000, 10_000),
}
# These pairs are compared at each of these caps on the share of reds.
DUELS = {
    (BYZLP, DUAL_DESCENT): (0, 0.1, 0.4, 0.6, 0.8, 1),
    (ROBUST_PACKING, AGRAWAL_DEVANUR): (0, 0.01, 0.1, 0.4, 1),
    (MATROID_SEARCH, SAMPLE_GREEDY): (0, 0.01, 0.1, 1),
}
ONE_RED = [one.at(reds=1) for one in (RIVALS[STRUCT], RIVALS[VALUE_SEARCH], AGRAWAL_DEVANUR)]
LATE_VALUES = [one.at(instance="late-values") for one in (ROBUST_PROPHET, RIVALS[ROBUST_PROPHET])]
ONE_PICK_PROPHETS = [Setting(PROPHET, name).designed() for name in ("backward-induction", "half-mean", "median")]
ANY_ESTIMATE, FEW_INTERVALS = BYZLP.designed(estimate=None), BYZLP.designed()._replace(options=(("intervals", 4),))
HARDENED_SECRETARY = Setting(SECRETARY, "hardened-secretary").designed()
HARDENED_PACKING = Setting(PACKING, "hardened-packing").designed()
# Each mixture is compared with the paper's best algorithm: first against the whole adversary, then a weaker one.
HARDENED = {
    HARDENED_SECRETARY: STRUCT.designed(),
    HARDENED_SECRETARY.at(reds=64): STRUCT.designed(reds=64),
    HARDENED_PACKING: ANY_ESTIMATE,
    HARDENED_PACKING.at(estimate=1): BYZLP.designed(),
}
_RECORDED = [
    *(setting for one in PLAYERS for setting in (one, one.designed())),
    *(one.designed(n=n) for one, sizes in SIZES.items() for n in sizes),
    *(one.with_share(share) for pair, shares in DUELS.items() for one in pair for share in shares),
    *(*ONE_RED, *LATE_VALUES, *ONE_PICK_PROPHETS, FEW_INTERVALS, RANDOM_PICKS.designed()),
    *(*HARDENED, *HARDENED.values()),
]
RECORDED = {setting.name: setting for setting in _RECORDED}
