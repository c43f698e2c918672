"""Print each command's answer for a person, with its verdict first. The input is what --json would print."""

from pathlib import Path

from byzenv.algorithms.mixtures import Candidate
from byzenv.attacks.results import outside_model_text
from byzenv.base.figures import figure_text, quantiles_text
from byzenv.base.mappings import Document
from byzenv.base.shell import command_line
from byzenv.base.user_code import CodeRef
from byzenv.cli.terminal import floor_text, remarks, say, score_table, setting_text, show
from byzenv.games.catalog import short_id
from byzenv.games.designs import DESIGNED
from byzenv.studies.audit.findings import place_text


def _print_details(result: Document) -> None:
    for text in (floor_text(result), quantiles_text(result)):
        say(text)
    outside = [] if result["within_model"] else [f"{outside_model_text(result)}, so the theorems promise nothing"]
    show(*remarks([*result["notes"], *outside], result["warnings"]))


def print_list(document: Document) -> None:
    for env_id, entry in document["environments"].items():
        print(f"{env_id} (default opponent: {entry['default_algorithm']})")
        for key in ("algorithms", "attacks", "families", "arguments"):
            say(f"  {key:<12}{', '.join(entry[key])}", 14)
        print()
    print(f"With --set instance={DESIGNED}, the adversary chooses the instance too.")
    print(f"learners: {', '.join(document['learners'])}")


def print_result(result: Document) -> None:
    under = "unattacked" if result["name"] == "none" else f"under the attack {result['name']}"
    say(f"{result['algorithm']} scores {figure_text(result['score'])} {under}, {place_text(result)}.")
    say(setting_text(result))
    show("", *score_table([(f"attack: {result['name']}", result)]), "")
    _print_details(result)


def print_training(run: Document) -> None:
    calm, scripted = run["unattacked"], run["best_scripted"]
    change = f"from {figure_text(calm['score'])} to {figure_text(run['score'])}"
    say(f"The learned adversary takes {run['algorithm']} {change}, {place_text(run)}.")
    say(setting_text(run))
    rows = [("unattacked", calm), (f"best scripted ({scripted['name']})", scripted), (f"learned ({run['name']})", run)]
    show("", *score_table(rows), "")
    say(run["explanation"])
    _print_details(run)
    show(f"Saved in {run['out']}; use that folder as --attack.")
    if run["interrupted"]:
        command = command_line(["byzenv", "train", "--resume", "--out", run["out"]])
        show(f"This is the best policy so far. To go on: {command}")


def print_hardening(found: Document) -> None:
    among = f"The best mixture found, of {len(found['candidates']):,} candidates in {short_id(found['env'])},"
    worst = found["worst"]
    say(f"{among} scores {figure_text(worst['score'])} under the worst attack found:" if worst else f"{among} is:")
    for one in sorted((one for one in found["candidates"] if one["weight"]), key=lambda one: -one["weight"]):
        say(f"{one['weight']:8.1%}  {one['label']}", 10)
    show("", *(score_table(_checked_scores(found)) if worst else ()), "")
    say(f"Under the attacks found, no mixture of these gets more than about {figure_text(found['ceiling'])}.")
    show(*remarks([], found["warnings"]))
    say(found["caveat"])
    code = dict.fromkeys(filter(None, (CodeRef.parse(one["algorithm"]) for one in found["mixture"])))
    options = [word for reference in code for word in ("--option", f"{reference.name}={reference}")]
    show(f"To use it: {command_line(['--algorithm', found['out'], *options])}")
    show(f"Report: {Path(found['out'], 'report.html')}")
    if found["interrupted"]:
        show(f"To go on, run the same command with {command_line(['--resume', '--out', found['out']])}")


def _checked_scores(found: Document) -> list[tuple[str, Document]]:
    rows = [
        (f"mixture, unattacked on {found['unattacked']['instance']}", found["unattacked"]),
        ("mixture, worst found", found["worst"]),
        ("mixture, with any number of reds", found["any_reds"]),
    ]
    if single := found["best_single"]:
        rows.append((f"best single ({Candidate(single['algorithm'], single['options']).label})", single))
    if defaults := found["defaults"]:
        rows.append((f"defaults ({defaults['algorithm']})", defaults))
    return [(label, result) for label, result in rows if result]


def print_sweep(sweep: Document) -> None:
    show(f"{sweep['cells']:,} cells: {sweep['ran']:,} run now, {sweep['failed']:,} failed. Rows: {sweep['rows']}")
    show(*remarks([], sweep["warnings"]))


def print_report(document: Document) -> None:
    show(f"Report: {document['report']}")


def print_optima(optima: Document) -> None:
    integer = "not solved" if optima["integer"] is None else f"{optima['integer']:.12g}"
    print(f"LP optimum       {optima['lp']:.12g}\ninteger optimum  {integer}\nn={optima['n']:,}, d={optima['d']}")
    show(*remarks(optima["notes"], optima["warnings"]))
