"""Store a search's candidate, so that a later search can go on from its moves. They suit other opponents too."""

from byzenv.attacks.saving.schedules import as_json
from byzenv.attacks.search.plans.candidates import Candidate
from byzenv.base.mappings import Document
from byzenv.games.tiers import Design, Tier
from byzenv.scenarios.rehearsal.moves import Aim, Move, Timing


def candidate_document(candidate: Candidate) -> Document:
    """Return the design and the moves as plain data. A move lists only the fields that differ from the usual."""
    usual = Move()._asdict()
    moves = [{key: value for key, value in move._asdict().items() if value != usual[key]} for move in candidate.moves]
    return as_json({"design": candidate.design, "moves": moves})


def read_candidate(document: Document) -> Candidate:
    return Candidate(read_design(document["design"]), tuple(map(_read_move, document["moves"])))


def read_design(stored: list | None) -> Design | None:
    if not stored:
        return None
    tiers, variant = stored
    return Design(tuple(Tier(*tier) for tier in tiers), variant)


def _read_move(stored: Document) -> Move:
    fields: Document = {key: tuple(value) if isinstance(value, list) else value for key, value in stored.items()}
    move = Move(**fields)
    return move._replace(timing=Timing(move.timing), aim=Aim(move.aim))
