"""What a correction would do: each input and each figure, before and after."""

from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from steelclear.errors import Conflict
from steelclear.formats.output.rendering import render
from steelclear.ledger.draft import Outcome
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.office.requests import Request
from steelclear.table import Table


class Effect(NamedTuple):
    inputs: Table
    changes: Table

    @classmethod
    def of(cls, outcome: Outcome) -> "Effect":
        from steelclear.audit.diff import input_changes

        return cls(input_changes(outcome.draft.book, outcome.draft.first_position), outcome.changes)

    @property
    def digest(self) -> str:
        return sha256(render(self.inputs, "json") + render(self.changes, "json")).hexdigest()


class EffectChanged(Conflict):
    def __init__(self, effect: Effect) -> None:
        self.effect = effect
        super().__init__(
            say("the ledger has changed, and so has what this correction would do. Look at it again")
        )


def effect_of(writer: Writer, request: Request) -> Effect:
    """Nothing is recorded."""
    found: list[Effect] = []
    request.as_a_dry_run().run(replace(writer, watch=lambda outcome: found.append(Effect.of(outcome))))
    return found[-1]


def insisting_on(digest: str) -> Callable[[Outcome], None]:
    """For `Writer.watch`: only what a person was shown may be recorded."""

    def watch(outcome: Outcome) -> None:
        if (effect := Effect.of(outcome)).digest != digest:
            raise EffectChanged(effect)

    return watch
