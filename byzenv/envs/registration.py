"""Register the games with Gymnasium. This module is light enough for `import byzenv`."""

import gymnasium

from byzenv.games.catalog import GAMES, Listing


def register_game(listing: Listing) -> None:
    """Add a game to the table of games, and register each of its versions with Gymnasium."""
    GAMES[listing.name] = listing
    for env_id, defaults in listing.ids().items():
        gymnasium.register(
            env_id,
            entry_point=f"byzenv.envs.single:{listing.name}",
            vector_entry_point=f"byzenv.envs.vector:{listing.name}",
            kwargs=dict(defaults),
        )


def register_built_in_games() -> None:
    for listing in list(GAMES.values()):
        register_game(listing)
