"""Fills, of which one event holds all that a file adds to an account's day."""

from collections import defaultdict
from collections.abc import Sequence

from steelclear.domain.account.fills import Fill, FillKey, FillsRecorded, field_getter, standing_fills
from steelclear.domain.money import price
from steelclear.formats.layouts.trades import UNNUMBERED
from steelclear.formats.reading import AccountDay, Reading
from steelclear.ledger.importing.intake import Tally

FILLS_AN_EVENT = 10_000
_KEY = field_getter("trade_id", "side")


class Fills:
    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        self._new_parts: dict[AccountDay, list[FillsRecorded]] = defaultdict(list)

    def cancel(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> None:
        tally, parts = self._tally, self._old_parts(key) + self._new_parts[key]
        standing, cancelled = standing_fills(parts), list[FillKey]()
        gone = {name for part in parts for name in part.cancelled}
        for fill in fills:
            what = _named(key, fill)
            if standing.pop(fill.key, None):
                gone.add(fill.key)
                if tally.allows("cancelled", reading, fill.line, f"cancelling {what} is a correction"):
                    cancelled.append(fill.key)
            elif fill.key in gone:
                tally.counts(reading)["skipped"] += 1
            else:
                tally.refuse(reading, fill.line, f"cannot cancel {what}: it was never recorded")
        if cancelled:
            self._add_part(key, reading, (), cancelled)

    def take(self, key: AccountDay, fills: list[Fill], reading: Reading) -> None:
        tally = self._tally
        first_seen = not tally.known["account", *key] and key not in self._new_parts
        if first_seen and key[0] > tally.settled and len(set(map(_KEY, fills))) == len(fills):
            tally.counts(reading)["recorded"] += len(fills)
        else:
            fills = self._new_among(key, fills, reading)
        for start in range(0, len(fills), FILLS_AN_EVENT):
            self._add_part(key, reading, fills[start : start + FILLS_AN_EVENT], ())

    def _new_among(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> list[Fill]:
        tally, old, new = self._tally, self._old_parts(key), self._new_parts[key]
        standing = {name: fill for name, (fill, _) in standing_fills(old + new).items()}
        if len({trade_id.startswith(UNNUMBERED) for trade_id, _ in (*standing, fills[0].key)}) > 1:
            cause = f"account {key[1]} would have fills with and without trade numbers on {key[0]}"
            tally.refuse(reading, fills[0].line, f"{cause}, which may be the same ones; cancel one set")
            return []
        cancelled = {name for part in old for name in part.cancelled}
        given, accepted = {fill.key for part in new for fill in part.fills}, []
        for fill in fills:
            known = standing.get(fill.key)
            if known and fill.same_as(known):
                tally.counts(reading)["skipped"] += 1
            elif known and fill.key in given:
                other = f"once as {_terms(known)}, on line {known.line}"
                tally.refuse(reading, fill.line, f"{_named(key, fill)} is given twice, differently: {other}")
            else:
                objection = self._objection(key, fill, known, fill.key in cancelled)
                if tally.allows("amended" if known else "recorded", reading, fill.line, objection):
                    standing[fill.key] = fill._replace(time=known.time) if known and not fill.time else fill
                    accepted.append(standing[fill.key])
                    given.add(fill.key)
        return accepted

    def _objection(self, key: AccountDay, fill: Fill, known: Fill | None, cancelled: bool) -> str | None:
        what = _named(key, fill)
        if known:
            return f"{what} is already recorded with other content ({_terms(known)})"
        return f"{what} was cancelled" if cancelled else self._tally.lateness(what, key[0])

    def _old_parts(self, key: AccountDay) -> list[FillsRecorded]:
        return [each for each in self._tally.known["account", *key].values() if type(each) is FillsRecorded]

    def _add_part(
        self, key: AccountDay, reading: Reading, fills: Sequence[Fill], cancelled: Sequence[FillKey]
    ) -> None:
        part = FillsRecorded(
            trading_day=key[0],
            source=reading.source,
            account=key[1],
            part=len(self._old_parts(key)) + len(self._new_parts[key]),
            fills=tuple(fills),
            cancelled=tuple(cancelled),
        )
        self._new_parts[key].append(part)
        self._tally.added[part.place] = part


def _named(key: AccountDay, fill: Fill) -> str:
    return f"{fill.side} fill {fill.trade_id} of account {key[1]} on {key[0]}"


def _terms(fill: Fill) -> str:
    lots = f"{fill.lots} {fill.purpose} {fill.contract}"
    return f"{fill.offset} {lots} at {price(fill.price_fen)} {fill.time}".strip()
