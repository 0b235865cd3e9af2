"""Sentences in rows. A coded one is stored as its JSON, and every one is shown as a message if it can be."""

import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from steelclear.domain.sentences import Recorded, clauses, from_stored, recorded
from steelclear.messages import joined, say
from steelclear.messages.citations import citation
from steelclear.projections.projection import Kind
from steelclear.store.schema import Name

NO_WEIGHT = recorded("no_weight")
NO_PRODUCTION_DATE = recorded("no_production_date")
FIXED_LIMIT = say("the fixed figure, as the open interest is unknown")
NO_LIMIT = say("no limit, as the open interest is below the threshold or unknown")
_FIXED_NOTES: dict[str, str] = {
    note: note for note in (NO_WEIGHT, NO_PRODUCTION_DATE, FIXED_LIMIT, NO_LIMIT, recorded("suspended"))
}


def stored_sentence(sentence: str) -> str:
    if isinstance(sentence, Recorded):
        return json.dumps(sentence.stored, ensure_ascii=False, separators=(",", ":"))
    return str.__str__(sentence)


def shown_sentence(stored: str) -> str:
    if stored.startswith('{"code":'):
        # A rulebook's own text may begin like that.
        with suppress(ValueError):
            return from_stored(json.loads(stored))
    return stored


def stored_notes(of_event: Sequence[str], added: Sequence[str]) -> str | None:
    """What a projection adds is coded only beside a coded note, since rows of format 1 must stay right."""
    if any(isinstance(note, Recorded) for note in of_event):
        return stored_sentence(clauses([*of_event, *added]))
    return "; ".join([*of_event, *added]) or None


def _shown_notes(stored: str) -> str:
    shown = shown_sentence(stored)
    return shown if isinstance(shown, Recorded) else joined("; ", map(_note, stored.split("; ")))


def _note(english: str) -> str:
    with suppress(ValueError):
        later = recorded("later_rulebook", effective=date.fromisoformat(english.rpartition(" ")[2]))
        return later if later == english else english
    return _FIXED_NOTES.get(english, english)


SENTENCE = Kind(Name, shown_sentence, searched=True, coded=True)
NOTES = Kind(Name, _shown_notes, searched=True, coded=True)
PLAIN_NOTES = NOTES._replace(coded=False)
ARTICLE = Kind(Name, citation, searched=True)
# An article, or the notice or terms that took its place.
RULE = Kind(Name, lambda stored: citation(shown_sentence(stored)), searched=True, coded=True)
