"""List the games. A definition loads on first use, so that `import byzenv` and `--help` need no numba."""

import functools
import pkgutil
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments

if TYPE_CHECKING:
    from byzenv.games.game import Game


@dataclass(frozen=True)
class Listing:
    """A listing names a game, says where it is defined, and gives the versions of its environment."""

    name: str
    # A subclass of `Game`, as module:Class.
    definition: str
    # For each version, from 0, the defaults in which it differs from the definition.
    versions: list[Arguments] = field(default_factory=lambda: [{}])

    def ids(self) -> dict[str, Arguments]:
        """Return the environment id of each version, with the defaults in which that version differs."""
        return {f"byzenv/{self.name}-v{version}": defaults for version, defaults in enumerate(self.versions)}

    @functools.cached_property
    def game(self) -> "Game":
        return pkgutil.resolve_name(self.definition)(self.name)


def _versions(**v1_defaults: object) -> list[Arguments]:
    """Return the defaults of v0 and v1. Every v1 has shaped actions and scaled rewards, besides `v1_defaults`."""
    return [{}, {"actions": "shaped", "reward": "scaled", **v1_defaults}]


GAMES = {
    listing.name: listing
    for listing in (
        Listing("ByzantineSecretary", "byzenv.games.byzantine.secretary:SecretaryGame", _versions(orders=2)),
        Listing("ByzantineValue", "byzenv.games.byzantine.value:ValueGame", _versions(orders=4)),
        Listing("ByzantineMatroid", "byzenv.games.byzantine.matroid:MatroidGame", _versions(orders=16)),
        Listing("ByzantinePacking", "byzenv.games.byzantine.packing:PackingGame", _versions(orders=2, per_slot=1)),
        Listing("AugmentedProphet", "byzenv.games.augmented.prophet:ProphetGame", _versions()),
        Listing("AugmentedProphetPacking", "byzenv.games.augmented.packing:ProphetPackingGame", _versions()),
    )
}
DEFAULT_GAME = "ByzantineSecretary"


def env_ids() -> dict[str, Listing]:
    """Return every environment id, with the listing of its game."""
    return {env_id: listing for listing in GAMES.values() for env_id in listing.ids()}


def short_id(env_id: str) -> str:
    """Return the id without "byzenv/" and "-v0", as messages show it."""
    return env_id.removeprefix("byzenv/").removesuffix("-v0")


def full_id(given: object) -> str:
    """Return the registered id that a user means. The prefix is optional, and no version means version 0."""
    for env_id in env_ids():
        if short_id(str(given).removeprefix("byzenv:")) == short_id(env_id):
            return env_id
    raise InputError(f"unknown environment {given!r}; valid: {', '.join(env_ids())}")


def game_of(env: str) -> "Game":
    return env_ids()[full_id(env)].game


def version_of(env_id: str) -> int:
    return int(env_id.rpartition("-v")[2])


def version_defaults(env_id: str) -> Arguments:
    """Return the defaults in which this version differs from its game's definition."""
    return env_ids()[env_id].ids()[env_id]
