"""Print each command's answer for a person. The input is what --json would print."""

import shutil
import sys
import textwrap
from pathlib import Path

from byzenv.attacks.results import outside_model_text, terms_text
from byzenv.base.figures import figure_text, interval_text, quantiles_text
from byzenv.base.mappings import Document
from byzenv.base.shell import command_line
from byzenv.base.user_code import CodeRef
from byzenv.games.catalog import short_id
from byzenv.games.designs import DESIGNED

# Text is wrapped to the terminal's width, but within the range that is easy to read.
LEAST_WIDTH, MOST_WIDTH = 60, 110


def _say(text: str, indent: int = 0) -> None:
    """Print a paragraph wrapped to the terminal, with every line after the first indented by `indent`."""
    width = max(LEAST_WIDTH, min(shutil.get_terminal_size().columns, MOST_WIDTH))
    text = textwrap.fill(text, width, subsequent_indent=" " * indent, break_on_hyphens=False, break_long_words=False)
    # A console with a narrow code page gets question marks for Greek letters, not a crash.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def _print_heading(result: Document) -> None:
    instance = "a designed instance" if result["instance"] == DESIGNED else result["instance"]
    terms = terms_text(result)
    _say(f"{result['algorithm']} in {short_id(result['env'])}, on {instance} with n={result['n']:,}{terms}")
    _say(f"Benchmark: {result['benchmark']} ({result['benchmark_value']:.6g})")
    print()


def _print_scores(rows: list[tuple[str, Document]]) -> None:
    """Print a table of labelled results, and the first result's proved floor if it has one."""
    lines = [("", "score", "95% interval", "episodes")]
    lines += [(name, figure_text(one["score"]), interval_text(one), f"{one['episodes']:,}") for name, one in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
    if rows[0][1]["floor"] is not None:
        print(f"{'proved floor':<{widths[0]}}  {figure_text(rows[0][1]['floor'])}")
    print()


def _print_remarks(notes: list[str], warnings: list[str]) -> None:
    for label, remarks in (("Note", notes), ("Warning", warnings)):
        for remark in remarks:
            _say(f"{label}: {remark}.", 2)


def _print_quantiles(result: Document) -> None:
    if text := quantiles_text(result):
        _say(text)


def _print_result_remarks(result: Document) -> None:
    _print_quantiles(result)
    outside = [] if result["within_model"] else [f"{outside_model_text(result)}, so the theorems promise nothing"]
    _print_remarks([*result["notes"], *outside], result["warnings"])


def print_list(document: Document) -> None:
    for env_id, entry in document["environments"].items():
        print(f"{env_id} (default opponent: {entry['default_algorithm']})")
        for key in ("algorithms", "attacks", "families", "arguments"):
            _say(f"  {key:<12}{', '.join(entry[key])}", 14)
        print()
    print(f"With --set instance={DESIGNED}, the adversary chooses the instance too.")
    print(f"learners: {', '.join(document['learners'])}")


def print_result(result: Document) -> None:
    _print_heading(result)
    _print_scores([(f"attack: {result['name']}", result)])
    _print_result_remarks(result)


def print_training(run: Document) -> None:
    scripted = run["best_scripted"]
    _print_heading(run)
    _print_scores(
        [
            ("unattacked", run["unattacked"]),
            (f"best scripted ({scripted['name']})", scripted),
            (f"learned ({run['name']})", run),
        ]
    )
    _say(run["explanation"])
    _print_result_remarks(run)
    print(f"Saved in {run['out']}; use that folder as --attack.")
    if run["interrupted"]:
        command = command_line(["byzenv", "train", "--resume", "--out", run["out"]])
        print(f"This is the best policy so far. To go on: {command}")


def print_audit(audit: Document) -> None:
    from byzenv.studies.audit.findings import copies_text

    worst = audit["worst"]
    ranged = len({(one["instance"], one["estimate"]) for one in audit["attacks"]}) > 1

    def label(one: Document) -> str:
        estimate = "" if one["estimate"] is None else f", estimate x {one['estimate']:.3g}"
        return f"{one['name']} ({one['kind']})" + (f" on {one['instance']}{estimate}" if ranged else "")

    _print_heading(worst)
    ranked = sorted(audit["attacks"], key=lambda one: one["score"])
    controls = [(f"control {one['algorithm']}, under {one['name']}", one) for one in audit["controls"]]
    _print_scores([(label(one), one) for one in ranked] + controls)
    if audit["attacked"] and audit["designed"]:
        plain, attacked, designed = (figure_text(audit[key]["score"]) for key in ("unattacked", "attacked", "designed"))
        given = f"On {audit['attacked']['instance']}: {plain} unattacked, {attacked} attacked."
        _say(f"{given} With the instance designed: {designed}.")
    _say(f"Worst: {figure_text(worst['score'])}, by {label(worst)}. {audit['explanation']}")
    _print_quantiles(worst)
    if audit["copies"]:
        _say(copies_text(audit["copies"]))
    # The first note on a designed instance describes it, as the explanation has already done.
    _print_remarks(worst["notes"][worst["instance"] == DESIGNED :], audit["warnings"])
    _say(audit["caveat"])
    print(f"Replay, from {audit['out']}: {command_line(['byzenv', 'evaluate', *audit['replay']])}")
    print(f"Report: {Path(audit['out'], 'report.html')}")


def print_hardening(found: Document) -> None:
    print(f"The best mixture found, of {len(found['candidates']):,} candidates in {short_id(found['env'])}:")
    for one in sorted((one for one in found["candidates"] if one["weight"]), key=lambda one: -one["weight"]):
        _say(f"{one['weight']:8.1%}  {one['label']}", 10)
    print()
    rows = [("mixture, unattacked", found["unattacked"]), ("mixture, worst found", found["worst"])]
    if single := found["best_single"]:
        label = " ".join([single["algorithm"], *(f"{key}={value}" for key, value in single["options"].items())])
        rows.append((f"best single ({label}), worst found", single))
    if found["worst"]:
        _print_scores(rows)
    _say(f"Ceiling: under the attacks found, no mixture of these gets more than about {figure_text(found['ceiling'])}.")
    _print_remarks([], found["warnings"])
    _say(found["caveat"])
    code = dict.fromkeys(filter(None, (CodeRef.parse(one["algorithm"]) for one in found["mixture"])))
    options = [word for reference in code for word in ("--option", f"{reference.name}={reference}")]
    print(f"To use it: {command_line(['--algorithm', found['out'], *options])}")
    print(f"Report: {Path(found['out'], 'report.html')}")
    if found["interrupted"]:
        print(f"To go on, run the same command with {command_line(['--resume', '--out', found['out']])}")


def print_sweep(sweep: Document) -> None:
    print(f"{sweep['cells']:,} cells: {sweep['ran']:,} run now, {sweep['failed']:,} failed. Rows: {sweep['rows']}")
    _print_remarks([], sweep["warnings"])


def print_report(document: Document) -> None:
    print(f"Report: {document['report']}")


def print_optima(optima: Document) -> None:
    integer = "not solved" if optima["integer"] is None else f"{optima['integer']:.12g}"
    print(f"n={optima['n']:,}, d={optima['d']}\nLP optimum       {optima['lp']:.12g}\ninteger optimum  {integer}")
    _print_remarks(optima["notes"], optima["warnings"])
