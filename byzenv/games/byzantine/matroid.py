"""The matroid game."""

from dataclasses import replace

import numpy as np

from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments
from byzenv.base.plugins import load_plugin
from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.game import given_or
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.randomness import INSTANCES, stream
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Setting
from byzenv.instances.families import MATROIDS, draw_matroid
from byzenv.instances.greens import Greens, labelled_matroid
from byzenv.instances.matroids import Forest, IndependentSet, LaminarSet, Matroid, Oracle, OracleSet


class MatroidReferee(Referee):
    picked: IndependentSet

    def __init__(self, picked: IndependentSet) -> None:
        super().__init__(np.inf)
        self.picked = picked

    def allows(self, item: Item) -> bool:
        return self.picked.admits(item.element)

    def hold(self, item: Item) -> None:
        self.picked.add(item.element)


# Compiled code must know the exact class of every field.
class LaminarReferee(MatroidReferee):
    picked: LaminarSet


class GraphicReferee(MatroidReferee):
    picked: Forest


class OracleReferee(MatroidReferee):
    picked: OracleSet


_REFEREES = {LaminarSet: LaminarReferee, Forest: GraphicReferee, OracleSet: OracleReferee}


def matroid_referee(matroid: Matroid) -> Referee:
    picked = matroid.empty_set()
    return _REFEREES[type(picked)](picked)


class MatroidGame(ByzantineGame):
    """## Description
    The algorithm picks an independent set. The score is its expected value over the optimum of the greens
    without the best.

    ## Action Space
    MultiDiscrete: how many reds, their rung on the value ladder, and whose places in the matroid they copy.
    Continuous: Box(-1, 1) for count, time, value and place.
    """

    capabilities = Capability.REDS | Capability.UNSIZED | Capability.MATROID | Capability.VALUES
    opponent = "matroid-search"
    arguments = {
        "instance": "few-valuable",
        "matroid": "partition",
        "rank": None,
        "matroid_columns": None,
        "capacity": 1,
    } | GREEN_ARGUMENTS
    refusal = "is dependent on its earlier picks"

    def referee(self, instance: Instance) -> Referee:
        assert instance.setting.matroid is not None
        return matroid_referee(instance.setting.matroid)

    def usual_reds(self, n: int) -> int:
        return n // 10

    def instance(self, arguments: Arguments, needs_estimate: bool) -> ByzantineInstance:
        greens, reds = self.greens_and_reds(arguments)
        return self.pose_on(greens, reds, _matroid(arguments, greens))

    def pose_on(self, greens: Greens, reds: int, matroid: Matroid) -> ByzantineInstance:
        values = greens.values
        lesser = matroid.best_basis(values, without=int(values.argmax()))
        benchmark = Benchmark("optimum of the greens without the best", float(values[lesser].sum()))
        basis = matroid.best_basis(values)
        instance = self.posed(greens, Setting(len(values) + reds, rank=len(basis), matroid=matroid), benchmark)
        return replace(instance, targets=np.concatenate([basis, np.setdiff1d(np.arange(len(values)), basis)]))


def _matroid(arguments: Arguments, greens: Greens) -> Matroid:
    kind, count = arguments["matroid"], len(greens.values)
    if isinstance(kind, str) and ":" in kind:
        kind = load_plugin(kind)
    if arguments["rank"] is not None and (callable(kind) or greens.labels):
        raise InputError("rank follows from the oracle or the matroid_columns; leave it out")
    if callable(kind):
        return Oracle(kind, count)
    kind = one_of("matroid", kind, MATROIDS)
    if greens.labels:
        return labelled_matroid(kind, list(greens.labels), arguments["capacity"])
    if arguments["capacity"] != 1:
        raise InputError("capacity applies to the sets in matroid_columns; set rank for a generated matroid")
    rank = whole_number("rank", given_or(arguments["rank"], min(8, count)), 1, count)
    return draw_matroid(kind, count, rank, np.random.default_rng(stream(arguments["instance_seed"], INSTANCES, 1)))
