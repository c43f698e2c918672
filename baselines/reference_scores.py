"""Measure the scores of the findings that need no search: with no attack at all, and with an adaptive script."""

from settings import HARDENED, PLAYERS, STRUCT, Setting
from writeup import RESULTS

from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.files.writing import write_json

ADAPTIVE = STRUCT.at(adversary="adaptive")


def without_reds(player: Setting) -> Setting:
    return player.at(instance=None, reds=0 if player.game.startswith("Byzantine") else None)


def main() -> None:
    attacks = {without_reds(one): "none" for one in (*PLAYERS, *HARDENED, *HARDENED.values())}
    scores = {}
    for setting, attack in (attacks | {ADAPTIVE: "cover"}).items():
        scenario = setting.scenario()
        result, guarantee = score_attack(build_attack(scenario, attack, 0), 0), scenario.guarantee()
        found = {key: getattr(result, key) for key in ("name", "score", "standard_error", "episodes", "version")}
        scores[setting.name] = found | {"unmet_conditions": guarantee.unmet() if guarantee else []}
    write_json(RESULTS / "reference-scores.json", {"format": 1, "scores": scores})


if __name__ == "__main__":
    main()
