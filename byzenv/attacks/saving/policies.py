"""Trained policies on disk, as safetensors and JSON, and their transfer to other settings. Nothing is unpickled."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import safetensors
import safetensors.numpy

from byzenv.algorithms.mixtures import Candidate
from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.move_scorer import SHAPES, MoveScorer
from byzenv.attacks.learned.policy import Layers, Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.learned.rehearsed import rehearsed_attack
from byzenv.attacks.learned.training import policy_attack
from byzenv.attacks.saving.records import mixture_folder, must_be_given_again, recorded_arguments, restored, versions
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments, Document
from byzenv.envs.batches import make_batch
from byzenv.files.documents import check_format, fields, parse_json, read_json
from byzenv.files.writing import write_bytes
from byzenv.games.adversary_limits import RAISE_LIMITS, RED_LIMITS
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of, short_id
from byzenv.games.designs import DESIGNED
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import REHEARSING, Scenario, ScenarioToDesign

FORMAT = 1
RECORD, WEIGHTS = "attack.json", "policy.safetensors"
_DETAILS = ("recipe", "effort", "seed", "seeded_from_script", "command", "versions")
_OF_THE_PLAYERS = ("algorithm", "options", "adversary", "rehearsals", "previews", "reds", "estimate")
_FOR_ANY_INSTANCE = (*_OF_THE_PLAYERS, *RED_LIMITS, *RAISE_LIMITS)
Tensors = dict[str, np.ndarray]


def write_tensors(path: Path, kind: str, arrays: Tensors, **details: object) -> None:
    header = json.dumps({"format": FORMAT, "kind": kind, **details})
    contiguous = {name: np.array(array, order="C") for name, array in arrays.items()}
    write_bytes(path, safetensors.numpy.save(contiguous, {"byzenv": header}))


def read_tensors(path: Path, kind: str) -> tuple[Tensors, Document]:
    try:
        with safetensors.safe_open(path, "numpy") as stored:
            header = parse_json((stored.metadata() or {}).get("byzenv", "{}"), str(path))
            details = check_format(header, path, f"byzenv {kind}", FORMAT, kind)
            return {name: stored.get_tensor(name) for name in stored.keys()}, details  # noqa: SIM118
    except (OSError, TypeError, safetensors.SafetensorError) as error:
        raise InputError(f"{path} is missing, truncated or not a safetensors file ({error})") from None


def policy_arrays(policy: Policy) -> Tensors:
    return {
        f"{index}/{name}": array
        for index, layer in enumerate(policy.layers)
        for name, array in zip(("weight", "bias"), layer, strict=True)
    }


def policy_layers(arrays: Tensors) -> Layers:
    return [(arrays[f"{index}/weight"], arrays[f"{index}/bias"]) for index in range(len(arrays) // 2)]


def write_weights(folder: Path, policy: Policy) -> None:
    write_tensors(folder / WEIGHTS, "policy", policy_arrays(policy), squashed=policy.squashed)


def _read_weights(path: Path) -> tuple[Tensors, bool]:
    arrays, details = read_tensors(path, "policy")
    return arrays, bool(details.get("squashed"))


def _layout(scenario: Scenario) -> Document:
    """Return the arguments that give a policy's observations and actions their meaning."""
    if scenario.rehearsing:
        return {"actions": REHEARSING, "slots": None, "previews": scenario.rehearsing.previews}
    return scenario.moves.layout() | ({"adversary": scenario.adversary} if scenario.game.has(Capability.REDS) else {})


def policy_record(scenario: Scenario, recipe: Recipe, effort: float, seed: int, command: str | None) -> Document:
    details = (asdict(recipe), effort, seed, False, command, versions())
    made_for = {"env": scenario.env_id, "arguments": recorded_arguments(scenario), "layout": _layout(scenario)}
    return {"format": FORMAT, "kind": "policy", **made_for, **dict(zip(_DETAILS, details, strict=True))}


@dataclass(frozen=True)
class SavedPolicy:
    """A trained policy, with the record of how and on what it was trained."""

    folder: Path
    record: Document
    # A policy that comes straight from training has its weights, whether they are squashed, and the arguments as given.
    weights: tuple[Tensors, bool] | None = None
    arguments: Arguments | None = None

    @classmethod
    def open(cls, folder: Path) -> "SavedPolicy":
        path = folder / RECORD
        document = check_format(read_json(path), path, "trained attack", FORMAT, "policy")
        record = fields(document, str(path), ("format", "kind", "env", "arguments", "layout", *_DETAILS))
        if not all(isinstance(record[key], dict) for key in ("arguments", "layout", "recipe")):
            raise InputError(f"{path} is damaged: arguments, layout and recipe must be objects")
        record["layout"] = fields(
            record["layout"], f"{path}, layout", ("actions", "slots"), ("adversary", "per_slot", "previews")
        )
        return cls(folder, record | {"env": full_id(record["env"])})

    def plays(self, env_id: str) -> bool:
        return game_of(self.record["env"]) is game_of(env_id)

    @property
    def rehearses(self) -> bool:
        return self.record["layout"]["actions"] == REHEARSING

    @property
    def designs(self) -> bool:
        return self.record["arguments"].get("instance") == DESIGNED

    def completed(self, given: Arguments) -> Arguments:
        """Return the given arguments, and for those that are left out, the ones that it was trained with."""
        from_file = self.arguments is None
        kept = restored(self.record["arguments"]) if self.arguments is None else dict(self.arguments)
        other_algorithm = given.get("algorithm", kept.get("algorithm")) != kept.get("algorithm")
        # A saved mixture's options name code.
        if other_algorithm or (from_file and mixture_folder(kept.get("algorithm"))):
            kept.pop("options", None)
        instance = given.get("instance", kept.get("instance"))
        if instance is not kept.get("instance") and not (
            isinstance(instance, str) and instance == str(kept.get("instance"))
        ):
            kept = {key: kept[key] for key in _FOR_ANY_INSTANCE if key in kept}
        for key in ("algorithm", "matroid", "instance") if from_file else ():
            if key not in given and must_be_given_again(key, kept.get(key)):
                raise InputError(f"{self.folder} was trained with your own {key}, {kept[key]}; name it again to use it")
        return kept | given

    def attack(self, scenario: Scenario, seed: int = 0, effort: float = 1.0) -> Attack:
        """Play the policy here. Its moves carry over within one game, or to all games if it rehearses."""
        name, layout = self.folder.resolve().name, self.record["layout"]
        if self.rehearses:
            scorer = MoveScorer(scenario, self._layers(lambda shapes: tuple(shapes) == SHAPES)[0], False)
            return rehearsed_attack(name, scenario, scorer, bool(layout.get("previews")), seed, effort, self.designs)
        scenario = scenario.with_rehearsing(None)
        if not self.plays(scenario.env_id):
            raise InputError(
                f"{name} was trained on {short_id(self.record['env'])}, "
                f"and its moves mean nothing in {short_id(scenario.env_id)}"
            )
        if layout.get("adversary") == "adaptive" and not scenario.adaptive:
            raise InputError(
                f"{name} reacts to arrivals, which an oblivious adversary cannot see; set adversary=adaptive"
            )
        if self.designs and not isinstance(scenario, ScenarioToDesign):
            raise InputError(f"{name} lays out its own instance, so it needs instance={DESIGNED}")
        try:
            own = scenario if _layout(scenario) == layout else scenario.varied(**layout)
        except InputError as error:
            raise InputError(f"{name} does not fit this game: {error}") from None
        policy = self._policy(own)
        attack, trained_on = policy_attack(name, policy, scenario), self.record["arguments"]
        rival, here = Candidate(str(trained_on.get("algorithm")), {}).name, recorded_arguments(scenario)
        if own is not scenario and own.oblivious and not own.designed and rival == scenario.algorithm:
            stepped = scenario if own.moves.choices == scenario.moves.choices else _with_same_moves(scenario, layout)
            if stepped and own.moves.choices == stepped.moves.choices:
                attack = replace(attack, schedule=_stretched(policy, stepped))
        changed = [key for key in ("n", "reds", "instance", "instance_seed") if trained_on.get(key) != here.get(key)]
        if changed or rival != scenario.algorithm:
            other = f" with another {', '.join(changed)}" if changed else ""
            attack = replace(attack, notes=(f"transferred: {name} was trained against {rival}{other}",))
        return attack

    def _policy(self, scenario: Scenario) -> Policy:
        def fits(shapes: list[tuple[int, ...]]) -> bool:
            widths = [make_batch(scenario, 1).width, *(shape[0] for shape in shapes)]
            return shapes == list(zip(widths[1:], widths, strict=False)) and widths[-1] == scenario.moves.outputs

        return Policy(scenario, *self._layers(fits))

    def _layers(self, fits: Callable[[list[tuple[int, ...]]], bool]) -> tuple[Layers, bool]:
        """Return the layers and whether they are squashed, if `fits` approves of the shapes of their weights."""
        path = self.folder / WEIGHTS
        arrays, squashed = self.weights or _read_weights(path)
        try:
            layers = policy_layers(arrays)
        except KeyError:
            layers = []
        whole = layers and all(weight.ndim == 2 and bias.shape == weight.shape[:1] for weight, bias in layers)
        if not (whole and fits([weight.shape for weight, _ in layers])):
            raise InputError(f"{path} does not fit the spaces of this environment; continuous moves, for one, fix d")
        if not all(np.isfinite(array).all() for array in arrays.values()):
            raise InputError(f"{path} is damaged: it holds weights that are not finite")
        return layers, squashed


def _with_same_moves(scenario: Scenario, layout: Document) -> Scenario | None:
    if "actions" in scenario.arguments or layout["actions"] == "continuous":
        return None
    return scenario.varied(actions=layout["actions"], per_slot=layout.get("per_slot", 2))


def _stretched(policy: Policy, scenario: Scenario) -> Schedules:
    """The same algorithm has other checkpoints at another n. Each new slot copies the old one at its middle."""
    old, new = policy.scenario.moves.slots, scenario.moves.slots
    slots = np.searchsorted(old.edges, (new.starts + new.ends) / 2) - 1
    places = np.rint(np.linspace(0, old.per_slot - 1, new.per_slot)).astype(int)
    return scenario.moves.decode(policy.blind_actions()[:, (slots[:, None] * old.per_slot + places).ravel()])
