"""Attack a user's own table with copies of its rows. The paper's adversary often needs reds that no real log has."""

from dataclasses import replace

from byzenv.base import progress
from byzenv.games.adversary_limits import COPIES
from byzenv.scenarios.scenario import Scenario, valid_arguments
from byzenv.studies.audit.ensembles import NEWEST, WITH_COPIES, Finalist, finalists, run_ensemble
from byzenv.studies.audit.request import Request
from byzenv.studies.audit.stages import Run
from byzenv.studies.audit.trials import AGAINST_COPIES, Judge
from byzenv.studies.audit.verdict import REPLAY_MARGIN, Verdict, explain, headline


def wants_copies(request: Request, scenario: Scenario) -> bool:
    """Tell whether the audit is of the user's own greens, with reds and without any limit."""
    own = scenario.game.family_shape(valid_arguments(scenario.env_id) | request.arguments) is None
    unlimited = scenario.instance.reds and not scenario.instance.limits
    return bool(request.with_copies and request.chosen_ensemble() is NEWEST and own and unlimited)


def verdict_with_copies(judge: Judge, scenario: Scenario) -> Verdict:
    tried = run_ensemble(WITH_COPIES, Run(scenario.varied(red_items=COPIES), judge))
    with progress.stage("counting the copies that it takes"):
        return explain(WITH_COPIES, judge, headline(judge, finalists(WITH_COPIES, judge, [tried])[0]))


def no_kinder_than(copies: Verdict, judge: Judge, finalist: Finalist) -> Finalist:
    """Return the finalist, or the attack with copies if that is stronger, since it needs no limit to be allowed."""
    held = finalist.trial.attack
    rival = replace(copies.shrunk.attack, name=COPIES, scenario=held.scenario)
    theirs, own = judge.play_off([rival, held], AGAINST_COPIES)
    return finalist._replace(trial=judge.trial(rival)) if REPLAY_MARGIN * theirs < own else finalist
