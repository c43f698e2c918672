"""Define the matroid game and its referees."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments
from byzenv.base.user_code import CodeRef
from byzenv.games.byzantine.designers.matroid import MatroidDesigner
from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame, most_reds
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.designs import Designer
from byzenv.games.game import given_or
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.randomness import Stream, stream
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Setting
from byzenv.instances.families import MATROIDS, draw_matroid
from byzenv.instances.greens import Greens, labelled_matroid
from byzenv.instances.matroids import Forest, IndependentSet, LaminarSet, Matroid, Oracle, OracleSet

USUAL_RANK = 8


class MatroidReferee(Referee):
    """This referee allows picks as long as they stay independent in the matroid."""

    picked: IndependentSet
    # This is positive for each loop, an element that is dependent on its own. It ends at the last loop.
    loops: Ints

    def __init__(self, picked: IndependentSet, loops: Ints) -> None:
        super().__init__(np.inf)
        self.picked, self.loops = picked, np.bincount(loops)

    def is_loop(self, item: Item) -> bool:
        return 0 <= item.element < len(self.loops) and self.loops[item.element] > 0

    def allows(self, item: Item) -> bool:
        return self.picked.admits(item.element)

    def hold(self, item: Item) -> None:
        self.picked.add(item.element)


# Compiled code must know the exact class of every field.
class LaminarReferee(MatroidReferee):
    """This referee serves uniform, partition and laminar matroids."""

    picked: LaminarSet


class GraphicReferee(MatroidReferee):
    """This referee serves graphic matroids."""

    picked: Forest


class OracleReferee(MatroidReferee):
    """This referee asks a user's independence oracle."""

    picked: OracleSet


_REFEREES = {LaminarSet: LaminarReferee, Forest: GraphicReferee, OracleSet: OracleReferee}


def matroid_referee(matroid: Matroid) -> Referee:
    picked = matroid.empty_set()
    return _REFEREES[type(picked)](picked, matroid.loops)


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
        return self.pose_on(greens, reds, _make_matroid(arguments, greens, len(greens.values) + reds))

    def design_obstacle(self, arguments: Arguments) -> str | None:
        kind = arguments["matroid"]
        return "an oracle fixes the greens" if callable(kind) or CodeRef.parse(kind) else None

    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        n = self.designed_shape(arguments).n
        if arguments["capacity"] != 1:
            raise InputError("capacity applies to the sets in matroid_columns; set rank for a designed matroid")
        rank = whole_number("rank", given_or(arguments["rank"], min(USUAL_RANK, n)), 1, n)
        kind = one_of("matroid", arguments["matroid"], MATROIDS) if "matroid" in given else None
        return MatroidDesigner(self.pose_on, n, most_reds(n, arguments), rank, kind)

    def pose_on(self, greens: Greens, reds: int, matroid: Matroid) -> ByzantineInstance:
        """Return the instance for these greens on a matroid, with its benchmark and the elements that reds can copy."""
        values = greens.values
        lesser = matroid.best_basis(values, without=int(values.argmax()))
        benchmark = Benchmark("optimum of the greens without the best", float(values[lesser].sum()))
        basis = matroid.best_basis(values)
        basis = matroid.greedy([*basis, *range(len(values), matroid.elements)])
        instance = self.assemble(greens, Setting(len(values) + reds, rank=len(basis), matroid=matroid), benchmark)
        return replace(instance, targets=np.concatenate([basis, np.setdiff1d(np.arange(matroid.elements), basis)]))


def _within_rank(matroid: Matroid, rank: object, n: int) -> Matroid:
    """Return the matroid extended to `rank`, or unchanged if no rank is given."""
    return matroid if rank is None else matroid.extended(whole_number("rank", rank, 1, n))


def _make_matroid(arguments: Arguments, greens: Greens, n: int) -> Matroid:
    """Return the matroid that the arguments ask for: a user's oracle, one from the greens' labels, or a drawn one."""
    kind, count = arguments["matroid"], len(greens.values)
    if reference := CodeRef.parse(kind):
        kind = reference.load()
    if callable(kind):
        return _within_rank(Oracle(kind, count), arguments["rank"], n)
    kind = one_of("matroid", kind, MATROIDS)
    if greens.labels:
        return _within_rank(labelled_matroid(kind, list(greens.labels), arguments["capacity"]), arguments["rank"], n)
    if arguments["capacity"] != 1:
        raise InputError("capacity applies to the sets in matroid_columns; set rank for a generated matroid")
    rank = whole_number("rank", given_or(arguments["rank"], min(USUAL_RANK, count)), 1, count)
    return draw_matroid(kind, count, rank, np.random.default_rng(stream(arguments["instance_seed"], Stream.MATROID)))
