"""Each theorem against the worst score found."""

from reference_scores import ADAPTIVE
from settings import (
    ANY_ESTIMATE,
    BYZLP,
    BYZLP_REFINED,
    FEW_INTERVALS,
    MATROID_SEARCH,
    RANDOM_PICKS,
    RIVALS,
    ROBUST_PACKING,
    ROBUST_PROPHET,
    SIZES,
    STRUCT,
    VALUE_SEARCH,
    Setting,
)
from writeup import table

from byzenv.base.figures import figure_text, number_text
from byzenv.base.mappings import Document
from pages.recorded import RECORDS, ahead, claim, is_zero, paragraph, results, score, worst

REFINED = results("refined")["runs"]
EXACT_WORST_CASE = 13 / 4608


def share_of(run: Document) -> float:
    return float(run["reds"] / run["n"])


def _gap(record: Document) -> float:
    return float(record["score"] / record["floor"])


def _row(player: Setting) -> list[str]:
    record = worst(player.designed())
    floor = figure_text(record["floor"]) if record["floor"] else "no constant"
    rate = record["claim"].removesuffix(" of the optimum without the best green").replace("*", r"\*")
    design = record["design"] or record["found_by"].removeprefix("a written attack: ").partition(", with")[0]
    instance = design.removeprefix("The designed instance has ").replace(" on every row", "").removesuffix(".")
    return [str(player), rate, f"{player.n:,}", floor, score(record), instance]


def summary() -> str:
    header = ["Algorithm", "The theorem claims", "n", "Proved floor", "Worst found", "The instance that does it"]
    return table(header, map(_row, RIVALS))


def _floors() -> str:
    record, floored = worst(ROBUST_PROPHET.designed()), [one for one in RECORDS.values() if one["floor"]]
    return paragraph(
        claim(
            record["floor"] == 1 / 80 and 1 <= _gap(record) < 1.001,
            f"**The floor of {ROBUST_PROPHET}, 1/80, is tight**, to within 0.1%.",
        ),
        claim(
            min(map(_gap, floored)) > 1 - 1e-9, f"None of the {len(floored)} records with a proved floor lies below it."
        ),
        bullet=True,
    )


def _struct() -> str:
    sizes, record = SIZES[STRUCT], worst(STRUCT.designed())
    gaps = [_gap(worst(STRUCT.designed(n=n))) for n in sizes]
    return paragraph(
        claim(
            abs(record["score"] / EXACT_WORST_CASE - 1) < 1e-3,
            f"**The worst case of {STRUCT} is known exactly** at n = 1,000. It is [13/4608](floors.md#struct-search), "
            f"or {figure_text(EXACT_WORST_CASE)}, and the record is {score(record)}.",
        ),
        f"From n = {sizes[0]} to {sizes[-1]:,}, its records are {min(gaps):.1f} to {max(gaps):.1f} times its floor.",
        bullet=True,
    )


def _refined() -> str:
    gaps, small = [run["score"] - (1 - share_of(run)) for run in REFINED], worst(BYZLP_REFINED.designed())
    points = ", ".join(f"{score(run)} at α = {share_of(run):g}" for run in REFINED)
    others = [record for setting, record in RECORDS.items() if setting.algorithm == BYZLP_REFINED.algorithm]
    return paragraph(
        claim(
            not any(run["unmet"] for run in REFINED) and max(map(abs, gaps)) < 0.05,
            f"**The 1 - α of {BYZLP_REFINED} is tight**, to within 0.05, where α is the share of reds. Its conditions "
            f"need n = 10⁷ (with ε = {REFINED[0]['epsilon']}, K = {REFINED[0]['intervals']} and d = 1), where three "
            f"written attacks leave it {points}.",
        ),
        claim(
            all(record["unmet_conditions"] for record in others) and ahead(worst(BYZLP.designed()), small),
            f"At n = {BYZLP_REFINED.n:,} it is outside its theorem, and holds worse than {BYZLP}.",
        ),
        bullet=True,
    )


def _gaps() -> str:
    value, matroid = (number_text(_gap(worst(player.designed())), 2) for player in (VALUE_SEARCH, MATROID_SEARCH))
    return paragraph(
        f"**Elsewhere a gap remains.** {VALUE_SEARCH} is at {value} times its floor, and {MATROID_SEARCH} at "
        f"{matroid} times.",
        bullet=True,
    )


def _controls() -> str:
    """One random pick scores exactly 2/n in the worst case, since two of the n items are sure to win."""
    wins = [n for n in SIZES[STRUCT] if 2 / n > worst(STRUCT.designed(n=n))["score"]]
    loses = [n for n in SIZES[STRUCT] if n not in wins]
    packing, picks = worst(ROBUST_PACKING.designed()), worst(RANDOM_PICKS.designed())
    return paragraph(
        claim(
            max(wins) < min(loses),
            f"**The constants are small.** One random pick keeps 2/n under any attack. That beats the record of "
            f"{STRUCT} at n = {max(wins)}, and loses to it at n = {min(loses)}.",
        ),
        f"{ROBUST_PACKING} keeps {packing['score'] / picks['score']:.2f} times what B random picks do.",
        bullet=True,
    )


def _edges() -> str:
    rough = worst(ANY_ESTIMATE)
    return paragraph(
        claim(
            is_zero(results("reference-scores")["scores"][ADAPTIVE.name]),
            f"**The assumptions matter.** An adversary that sees the arrivals takes {STRUCT} to 0.",
        ),
        f"One that also chooses the error of the estimate leaves {BYZLP} {score(rough)}.",
        bullet=True,
    )


def tightness() -> str:
    return "\n".join([_struct(), _floors(), _refined(), _gaps(), _controls(), _edges()])


def quantiles() -> str:
    record, brief = worst(BYZLP.designed()), worst(FEW_INTERVALS)
    shortfall = max(1 - share_of(run) - run["quantile_10"] for run in REFINED)
    coins = [worst(player.designed()) for player in (ROBUST_PACKING, ROBUST_PROPHET)]
    return paragraph(
        f"Under its record attack, {BYZLP} has a mean of {score(record)}, and 90% of its runs reach "
        f"{figure_text(record['quantile_10'])}.",
        claim(
            brief["quantile_10"] / brief["score"] < record["quantile_10"] / record["score"],
            f"That needs many intervals. With K = 4 the mean is {score(brief)}, and 90% of the runs reach only "
            f"{figure_text(brief['quantile_10'])}.",
        ),
        claim(
            shortfall < 0.05,
            f"At n = 10⁷, none of the {REFINED[0]['episodes']} runs of {BYZLP_REFINED} at each α is more than "
            f"{shortfall:.3f} below 1 - α.",
        ),
        claim(
            all(one["quantile_10"] < 0.001 for one in coins),
            f"{ROBUST_PACKING} and {ROBUST_PROPHET} are claimed in expectation only, and a tenth of their runs score "
            "below 0.001.",
        ),
    )
