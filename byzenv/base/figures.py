"""Format scores for people to read."""

from decimal import Decimal

from byzenv.base.mappings import Document

CAVEAT = "An attack proves an upper bound on the algorithm's worst case. An attack that fails proves nothing."
# A score below this is as good as nothing. An attack could push on only by stretching its values further apart.
NEGLIGIBLE = 1e-6
# A number above this has too many digits to read.
HUGE = 10**12
# The fields of a result that hold low quantiles, with the percentage of runs that may fall below each.
QUANTILES = {"quantile_01": 1, "quantile_05": 5, "quantile_10": 10}


def number_text(number: float, digits: int = 3) -> str:
    """Return a number to so many significant digits and with no exponent, such as "1,200" or "below 0.000001"."""
    rounded = Decimal(f"{number:.{digits}g}")
    if 0 < abs(rounded) < Decimal(str(NEGLIGIBLE)):
        return f"below {Decimal(str(NEGLIGIBLE)):f}"
    return f"above {HUGE:,}" if rounded > HUGE else f"{rounded:,f}"


def figure_text(number: float | None) -> str:
    """Return a score with three significant digits, of which the last may be 0, or a dash for None."""
    if number is None:
        return "–"
    return f"{Decimal(f'{number:#.3g}'):f}" if NEGLIGIBLE <= abs(number) < 100 else number_text(number)


def interval_text(result: Document) -> str:
    """Return a result's confidence interval as text. A question mark follows an upper end that is not certified."""
    if result["kind"] == "exact":
        return "± 0"
    low = result["low"] if result["low"] >= NEGLIGIBLE else 0.0
    return f"[{figure_text(low)}, {figure_text(result['high'])}{'' if result['high_certified'] else '?'}]"


def quantiles_text(result: Document) -> str:
    """Return a sentence on a result's low quantiles, or an empty string if there were too few runs for any."""
    known = [
        f"{percent}%: {figure_text(result[name])}" for name, percent in QUANTILES.items() if result[name] is not None
    ]
    return f"Low quantiles of a single run's score: {', '.join(known)}." if known else ""
