"""Print an audit for a person: the verdict on one screen, or everything. The input is what --json would print."""

from pathlib import Path

from byzenv.base.figures import figure_text, interval_text, number_text, quantiles_text
from byzenv.base.mappings import Document
from byzenv.base.shell import command_line
from byzenv.cli.terminal import columns, floor_text, remarks, score_table, setting_text, show, wrapped
from byzenv.games.designs import DESIGNED
from byzenv.studies.audit.breakdown import reds_sentence, shares_sentence
from byzenv.studies.audit.findings import copies_text, unattacked_beside, verdict_text

# The short form has at most so many lines, and lists so many attacks.
MOST_LINES, STRONGEST = 30, 5
# The warnings and the account of the attack share the lines that are left. The warnings are sure of so many.
WARNING_LINES = 4


def print_audit(audit: Document) -> None:
    worst = audit["worst"]
    reds = reds_sentence(audit["breakdown"], unattacked_beside(audit, worst))
    opening = [*wrapped(verdict_text(audit)), *wrapped(setting_text(worst)), "", *_scores(audit), ""]
    strongest = [(_label(audit, one), figure_text(one["score"])) for one in _ranked(audit)[:STRONGEST]]
    middle = [
        *wrapped(f"Those reds may have any value and size. {reds}" if audit["copies"] else reds),
        *_copies(audit),
        "",
        *columns([("The strongest attacks", "score"), *strongest]),
        "",
    ]
    closing = ["A stronger attack may exist. The report, or --all, has the rest.", _report(audit)]
    room = MOST_LINES - len(opening) - len(middle) - len(closing)
    sure = min(len(remarks([], audit["warnings"])), WARNING_LINES)
    account = wrapped(audit["explanation"].removesuffix(reds), most_lines=max(1, room - sure))
    show(*opening, *account, *middle, *_warnings(audit["warnings"], room - len(account)), *closing)


def print_whole_audit(audit: Document) -> None:
    worst = audit["worst"]
    show(*wrapped(verdict_text(audit)), *wrapped(setting_text(worst)), "", *_scores(audit), "")
    show(*wrapped(audit["explanation"]), *wrapped(copies_text(audit["copies"]) if audit["copies"] else ""))
    show(*wrapped(f"{floor_text(worst)} {quantiles_text(worst)}".strip()), "")
    attacks = [(f"{_label(audit, one)} ({one['kind']})", one) for one in _ranked(audit)]
    controls = [(f"control {one['algorithm']}, under {one['name']}", one) for one in audit["controls"]]
    # The first note on a designed instance describes it, as the explanation has already done.
    notes = worst["notes"][worst["instance"] == DESIGNED :]
    show(*score_table(attacks + controls, "Every attack"), "", *remarks(notes, audit["warnings"]))
    replay = f"Replay, from {audit['out']}: {command_line(['byzenv', 'evaluate', *audit['replay']])}"
    show(*wrapped(audit["caveat"]), replay, _report(audit))


def _instance_label(result: Document) -> str:
    factor = result["estimate"]
    return result["instance"] + (f", estimate {number_text(factor)} times" if factor not in (None, 1) else "")


def _label(audit: Document, result: Document) -> str:
    ranged = len({_instance_label(one) for one in audit["attacks"]}) > 1
    return result["name"] + f", on {_instance_label(result)}" * ranged


def _ranked(audit: Document) -> list[Document]:
    return sorted(audit["attacks"], key=lambda one: (one["score"], one != audit["worst"]))


def _scores(audit: Document) -> list[str]:
    rows = [("Instance", "unattacked", "attacked", "95% interval")]
    for one in filter(None, (audit["attacked"], audit["designed"])):
        calm = unattacked_beside(audit, one)
        rows.append((_instance_label(one), figure_text(calm["score"]), figure_text(one["score"]), interval_text(one)))
    if floor := audit["worst"]["floor"]:
        rows.append(("proved floor", "", figure_text(floor), ""))
    return columns(rows)


def _copies(audit: Document) -> list[str]:
    if not (copies := audit["copies"]):
        return []
    kept = f"With reds that are copies of your own rows, it keeps {figure_text(copies['worst']['score'])}."
    scores = {point["reds"]: point["score"] for point in copies["breakdown"]}
    return wrapped(f"{kept} {shares_sentence(scores)}" if len(scores) > 1 and scores.get(0) else kept)


def _warnings(warnings: list[str], room: int) -> list[str]:
    """Return the warnings in at most so many lines. Those that do not fit are counted."""
    for shown in range(len(warnings), 0, -1):
        lines = remarks([], warnings[:shown]) + [_more(len(warnings) - shown)] * (shown < len(warnings))
        if len(lines) <= room:
            return lines
    if not warnings:
        return []
    first = wrapped(f"Warning: {warnings[0]}.", 2, max(1, room - (len(warnings) > 1)))
    return first + [_more(len(warnings) - 1)] * (len(warnings) > 1)


def _more(count: int) -> str:
    return f"The report has {count} more warning{'s' * (count > 1)}."


def _report(audit: Document) -> str:
    return f"Report: {Path(audit['out'], 'report.html')}"
