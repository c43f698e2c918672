"""The folder of recipes and trained adversaries that ships with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# Inside the package when installed from a wheel, and beside it in a checkout.
AGENTS = _PACKAGE / "_agents" if (_PACKAGE / "_agents").is_dir() else _PACKAGE.parent / "agents"


def shipped_agents() -> dict[str, Path]:
    return {path.parent.name: path.parent for path in sorted(AGENTS.glob("*/attack.json"))}
