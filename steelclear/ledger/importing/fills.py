"""Fills, of which one event holds all that a file adds to an account's day."""

from collections import defaultdict
from collections.abc import Sequence

from steelclear.domain.account.fills import Fill, FillKey, FillsRecorded, standing_fills
from steelclear.domain.money import price
from steelclear.formats.layouts.back_office_trades import UNNUMBERED
from steelclear.formats.reading import AccountDay, Reading
from steelclear.ledger.importing.intake import Intake, contradiction
from steelclear.messages import joined, say, term

FILLS_AN_EVENT = 10_000


class Fills:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._new_parts: dict[AccountDay, list[FillsRecorded]] = defaultdict(list)

    def cancel(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> None:
        intake, parts = self._intake, self._old_parts(key) + self._new_parts[key]
        standing, cancelled = standing_fills(parts), list[FillKey]()
        gone = {name for part in parts for name in part.cancelled}
        for fill in fills:
            what = named(key, fill)
            if standing.pop(fill.key, None):
                gone.add(fill.key)
                if intake.allows_cancelling(reading, fill.line, what):
                    cancelled.append(fill.key)
            elif fill.key in gone:
                intake.counts(reading)["skipped"] += 1
            else:
                intake.refuse_to_cancel_unknown(reading, fill.line, what)
        if cancelled:
            self._add_part(key, reading, (), cancelled)

    def take(self, key: AccountDay, fills: list[Fill], reading: Reading) -> None:
        intake, (day, _) = self._intake, key
        first_seen = not intake.known["account", *key] and key not in self._new_parts
        if first_seen and day > intake.settled and _each_once(fills):
            intake.counts(reading)["recorded"] += len(fills)
        else:
            fills = self._new_among(key, fills, reading)
        for start in range(0, len(fills), FILLS_AN_EVENT):
            self._add_part(key, reading, fills[start : start + FILLS_AN_EVENT], ())

    def _new_among(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> list[Fill]:
        intake, old, new = self._intake, self._old_parts(key), self._new_parts[key]
        day, account = key
        standing = {name: fill for name, (fill, _) in standing_fills(old + new).items()}
        if len({trade_id.startswith(UNNUMBERED) for trade_id, _ in (*standing, fills[0].key)}) > 1:
            cause = say(
                "account {account} would have fills with and without trade numbers on {day}, "
                "which may be the same ones; cancel one set",
                account=account,
                day=day,
            )
            intake.refuse(reading, fills[0].line, cause)
            return []
        cancelled = {name for part in old for name in part.cancelled}
        given, accepted = {fill.key for part in new for fill in part.fills}, []
        for fill in fills:
            known = standing.get(fill.key)
            if known and fill.same_as(known):
                intake.counts(reading)["skipped"] += 1
            elif known and fill.key in given:
                cause = say(
                    "{record} is given twice, differently: once as {terms}, on line {line}",
                    record=named(key, fill),
                    terms=_terms(known),
                    line=known.line,
                )
                intake.refuse(reading, fill.line, cause)
            else:
                objection = self._objection(key, fill, known, fill.key in cancelled)
                if intake.allows("amended" if known else "recorded", reading, fill.line, objection):
                    standing[fill.key] = fill._replace(time=known.time) if known and not fill.time else fill
                    accepted.append(standing[fill.key])
                    given.add(fill.key)
        return accepted

    def _objection(self, key: AccountDay, fill: Fill, known: Fill | None, cancelled: bool) -> str | None:
        what, (day, _) = named(key, fill), key
        if known:
            return contradiction(what, _terms(known))
        return say("{record} was cancelled", record=what) if cancelled else self._intake.lateness(what, day)

    def _old_parts(self, key: AccountDay) -> list[FillsRecorded]:
        return [each for each in self._intake.known["account", *key].values() if type(each) is FillsRecorded]

    def _add_part(
        self, key: AccountDay, reading: Reading, fills: Sequence[Fill], cancelled: Sequence[FillKey]
    ) -> None:
        day, account = key
        part = FillsRecorded(
            trading_day=day,
            source=reading.source,
            account=account,
            part=len(self._old_parts(key)) + len(self._new_parts[key]),
            fills=tuple(fills),
            cancelled=tuple(cancelled),
        )
        self._new_parts[key].append(part)
        self._intake.added[part.place] = part


def _each_once(fills: Sequence[Fill]) -> bool:
    """Only the two sides of a self-trade share a trade id, so the ids alone mostly tell."""
    count = len(fills)
    return len({fill.trade_id for fill in fills}) == count or len({fill.key for fill in fills}) == count


def named(key: AccountDay, fill: Fill) -> str:
    day, account = key
    return say(
        "{side} fill {trade_id} of account {account} on {day}",
        side=term(fill.side),
        trade_id=fill.trade_id,
        account=account,
        day=day,
    )


def _terms(fill: Fill) -> str:
    terms = say(
        "{offset} {lots} {purpose} {contract} at {price}",
        offset=term(fill.offset, "offset"),
        lots=fill.lots,
        purpose=term(fill.purpose, "purpose"),
        contract=fill.contract,
        price=price(fill.price_fen),
    )
    return joined(" ", [terms, fill.time]) if fill.time else terms
