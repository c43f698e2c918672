"""The six games and the levels of effort, by name. This module is light enough for `import byzenv` and for `--help`."""

from byzenv.errors import InputError

SECRETARY = "byzenv/ByzantineSecretary-v0"
VALUE = "byzenv/ByzantineValue-v0"
MATROID = "byzenv/ByzantineMatroid-v0"
PACKING = "byzenv/ByzantinePacking-v0"
PROPHET = "byzenv/AugmentedProphet-v0"
PROPHET_PACKING = "byzenv/AugmentedProphetPacking-v0"

DEFAULT_OPPONENTS = {
    SECRETARY: "struct-search",
    VALUE: "value-search",
    MATROID: "matroid-search",
    PACKING: "robust-packing",
    PROPHET: "half-mean",
    PROPHET_PACKING: "robust-prophet",
}
ENV_IDS = tuple(DEFAULT_OPPONENTS)
PROPHET_IDS = (PROPHET, PROPHET_PACKING)
# Multiples of the usual work of each attack.
EFFORTS = {"quick": 0.2, "standard": 1.0, "thorough": 5.0}


def short_id(env_id: str) -> str:
    return env_id.removeprefix("byzenv/").removesuffix("-v0")


def full_id(given: object) -> str:
    """The prefix and the version are optional."""
    for env_id in ENV_IDS:
        if short_id(str(given).removeprefix("byzenv:")) == short_id(env_id):
            return env_id
    raise InputError(f"unknown environment {given!r}; valid: {', '.join(ENV_IDS)}")
