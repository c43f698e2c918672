"""The released ids, written out so that the tests do not take the package's word for them."""

SECRETARY = "byzenv/ByzantineSecretary-v0"
VALUE = "byzenv/ByzantineValue-v0"
MATROID = "byzenv/ByzantineMatroid-v0"
PACKING = "byzenv/ByzantinePacking-v0"
PROPHET = "byzenv/AugmentedProphet-v0"
PROPHET_PACKING = "byzenv/AugmentedProphetPacking-v0"

PROPHET_IDS = (PROPHET, PROPHET_PACKING)
BYZANTINE_IDS = (SECRETARY, VALUE, MATROID, PACKING)
ENV_IDS = (*BYZANTINE_IDS, *PROPHET_IDS)

SECOND_IDS = tuple(env_id.replace("-v0", "-v1") for env_id in ENV_IDS)
