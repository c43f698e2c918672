"""Format scores for people to read."""

from byzenv.base.mappings import Document

CAVEAT = "An attack proves an upper bound on the algorithm's worst case. An attack that fails proves nothing."
# A score below this is as good as nothing. An attack could push on only by stretching its values further apart.
NEGLIGIBLE = 1e-6
# The fields of a result that hold low quantiles, with the percentage of runs that may fall below each.
QUANTILES = {"quantile_01": 1, "quantile_05": 5, "quantile_10": 10}


def figure_text(number: float | None) -> str:
    """Return the number with three significant digits, or a dash for None."""
    return "–" if number is None else f"{number:#.3g}".rstrip(".") if number else "0"


def interval_text(result: Document) -> str:
    """Return a result's confidence interval as text. A question mark follows an upper end that is not certified."""
    if result["kind"] == "exact":
        return "exact"
    return f"[{figure_text(result['low'])}, {figure_text(result['high'])}{'' if result['high_certified'] else '?'}]"


def quantiles_text(result: Document) -> str:
    """Return a sentence on a result's low quantiles, or an empty string if there were too few runs for any."""
    known = [
        f"{percent}%: {figure_text(result[name])}" for name, percent in QUANTILES.items() if result[name] is not None
    ]
    return f"Low quantiles of a single run's score: {', '.join(known)}." if known else ""
