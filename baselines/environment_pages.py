"""Write the page of each environment from the code: from its docstring, its spaces and its arguments.

With --check nothing is written, and a page that is out of date is an error.
"""

import argparse
import re

import gymnasium as gym
from writeup import ROOT, table

from byzenv.algorithms.choosing import algorithm_names
from byzenv.envs.argument_meanings import MEANINGS
from byzenv.files.writing import write_text
from byzenv.games.catalog import GAMES
from byzenv.scenarios.scenario import make_scenario, valid_arguments

FOLDER = ROOT / "docs" / "environments"
NOTICE = "<!-- baselines/environment_pages.py writes this page from the code. -->"


def _space(env_id: str, which: str, **arguments: object) -> str:
    space = getattr(gym.make(env_id, **arguments), f"{which}_space")  # type: ignore[arg-type]
    if isinstance(space, gym.spaces.MultiDiscrete):
        return f"`MultiDiscrete({space.nvec.tolist()})`"
    return f"`{space}`"


def _overview(env_id: str) -> str:
    scenario = make_scenario(env_id)
    instance, setting = scenario.instance, scenario.instance.setting
    sizes = {"n": setting.n, "reds": instance.reds, "d": setting.d, "budget": setting.d and setting.budget}
    usual = ", ".join(f"{key}={value:,g}" for key, value in sizes.items() if value)
    rows = [
        ["Import", f'`gymnasium.make("byzenv:{env_id}")`'],
        ["Action space", _space(env_id, "action")],
        ["Observation space", _space(env_id, "observation")],
        ["Steps in an episode", str(scenario.moves.steps)],
        ["Default opponent", f"[`{scenario.algorithm}`](../algorithms.md)"],
        ["Default instance", f"[`{scenario.instance_name}`](../environments.md#instance-families), with {usual}"],
        ["Built-in opponents", ", ".join(f"`{name}`" for name in algorithm_names(env_id))],
    ]
    return table(["Property", "With the default arguments"], rows)


def _spaces(env_id: str) -> str:
    choices: list[dict[str, object]] = [{"actions": kind} for kind in ("shaped", "categorical", "flat", "continuous")]
    choices += [{"adversary": "rehearsing"}, {"adversary": "rehearsing", "previews": True}]
    rows = [
        [", ".join(f"`{key}={_shown(value)}`" for key, value in one.items())]
        + [_space(env_id, which, **one) for which in ("action", "observation")]
        for one in choices
    ]
    return table(["With", "Action space", "Observation space"], rows)


def _shown(value: object) -> str:
    return repr(value).replace("'", '"')


def _arguments(env_id: str) -> str:
    defaults = valid_arguments(env_id) | {"render_mode": None}
    rows = [[f"`{name}`", f"`{_shown(defaults[name])}`", MEANINGS[name]] for name in MEANINGS if name in defaults]
    reading = ", ".join(f"`{name}`" for name in defaults if name not in MEANINGS)
    listed = table(["Argument", "Default", "Meaning"], rows)
    return f"{listed}\n\nThese say [how to read your own file](../instances.md): {reading}."


def page(name: str) -> str:
    env_id = f"byzenv/{name}-v1"
    manual = str(gym.make(env_id).unwrapped.__doc__).partition("## Arguments")[0]
    manual = re.sub(r"docs/([\w-]+\.md)", r"[\1](../\1)", re.sub(r"(?m)^(## .*)\n", r"\1\n\n", manual))
    kinds = "There are [four kinds of action](../environments.md#actions), and the default is shaped. That page names\n"
    kinds += "the parts of each."
    manual = re.sub(r"(?s)(?<=## Action Space\n\n).*?(?=\n\n## )", f"{kinds}\n\n{_spaces(env_id)}", manual)
    manual = manual.replace("## Version History", f"## Arguments\n\n{_arguments(env_id)}\n\n## Version History")
    picture = f"![One episode of {name} without an attack, and then the same one under attack](../images/{name}.gif)"
    words = "The animation shows a small game, in an episode where the attack works well.\n"
    words += "[Start here](../index.md) explains the game, and the [glossary](../glossary.md) its words."
    return "\n\n".join([f"# {name}", NOTICE, picture, _overview(env_id), words, manual.strip()]) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    checking = parser.parse_args().check
    for name in GAMES:
        path, text = FOLDER / f"{name}.md", page(name)
        if not checking:
            write_text(path, text)
        elif path.read_text("utf-8") != text:
            raise SystemExit(f"{path.name} is out of date; run baselines/environment_pages.py")


if __name__ == "__main__":
    main()
