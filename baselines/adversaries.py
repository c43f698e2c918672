"""Train the v1 adversaries that agents/ lacks, on seed 0, and add them. One that has shipped is never replaced."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from writeup import ROOT

from byzenv.base.cores import available_cores

OPPONENTS = {
    "struct-search": "ByzantineSecretary",
    "value-search": "ByzantineValue",
    "matroid-search": "ByzantineMatroid",
    "byzlp": "ByzantinePacking",
    "byzlp-refined": "ByzantinePacking",
    "robust-packing": "ByzantinePacking",
    "robust-prophet": "AugmentedProphetPacking",
    "dynkin": "ByzantineSecretary",
    "one-time-prices": "ByzantinePacking",
    "dual-descent": "ByzantinePacking",
    "median": "AugmentedProphet",
    "threshold": "AugmentedProphet",
    "half-mean": "AugmentedProphet",
}
# A prophet's score has a heavy tail, and must be known to well within 2%.
PROPHET_EPISODES = 2_000_000
DESIGNING = ("--set", "instance=designed")
EXACT = ("--set", "estimate=1")
# Each adversary's opponent and further flags. The slowest come first.
ADVERSARIES = {
    "ppo-byzlp-refined-designed": ("byzlp-refined", *DESIGNING, *EXACT),
    "ppo-byzlp-designed": ("byzlp", *DESIGNING, *EXACT),
    **{
        f"ppo-{name}-designed": (name, *DESIGNING)
        for name in ("robust-packing", "matroid-search", "value-search", "struct-search", "robust-prophet")
    },
    **{
        f"ppo-{name}-v1": (name, *(("--episodes", str(PROPHET_EPISODES)) if game == "AugmentedProphet" else ()))
        for name, game in OPPONENTS.items()
    },
}
PICTURED = "ppo-robust-packing-designed"


def ship(name: str) -> None:
    (opponent, *flags), folder = ADVERSARIES[name], Path("runs", "adversaries", name)
    flags = ["--env", f"{OPPONENTS[opponent]}-v1", "--algorithm", opponent, *flags, "--out", folder.as_posix()]
    flags += ["--resume"] * (ROOT / folder).exists()
    subprocess.run([sys.executable, "-m", "byzenv", "train", *flags], cwd=ROOT, check=True)
    (ROOT / "agents" / name).mkdir()
    for file in ("policy.safetensors", "result.json", "attack.json"):
        shutil.copy(ROOT / folder / file, ROOT / "agents" / name)
    if name == PICTURED:
        shutil.copy(ROOT / folder / "design.png", ROOT / "docs" / "images")


if __name__ == "__main__":
    with ThreadPoolExecutor(available_cores()) as pool:
        list(pool.map(ship, [name for name in ADVERSARIES if not (ROOT / "agents" / name).exists()]))
