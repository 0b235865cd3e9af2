"""Which lots a statement's closes took, today's or older ones, found from its closed positions."""

from collections import defaultdict
from collections.abc import Sequence

from steelclear.domain.account.fills import TODAY_PART
from steelclear.domain.money import divide_half_up, price
from steelclear.formats.statement import ClosedLot, StatedFill
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say


def resolve_pools(
    fills: Sequence[StatedFill], closed: Sequence[ClosedLot], names_pools: bool
) -> tuple[list[StatedFill], list[ClosedLot]]:
    """The fills with their true offsets, and the closed lots in the order that they were taken."""
    by_id = all(lot.close_id for lot in closed)
    lots: dict[tuple[str, str, str | int], list[ClosedLot]] = defaultdict(list)
    for lot in closed:
        lots[lot.contract, lot.side, lot.close_id if by_id else lot.close_price_fen].append(lot)
    closes: dict[tuple[str, str, str | int], list[int]] = defaultdict(list)
    for at, (fill, _, _) in enumerate(fills):
        if fill.offset != "open":
            closes[fill.contract, fill.direction, fill.trade_id if by_id else fill.price_fen].append(at)

    resolved = {at: [stated] for at, stated in enumerate(fills)}
    taken: list[tuple[int, ClosedLot]] = []
    for key, places in closes.items():
        group = lots.pop(key, [])
        first = fills[places[0]].fill
        doubtful = [at for at in places if _is_doubtful(fills[at], names_pools)]
        if doubtful and sum(lot.lots for lot in group) != sum(fills[at].fill.lots for at in places):
            cause = say(
                "its closed positions do not match the close of {contract} at {price}",
                contract=first.contract,
                price=price(first.price_fen),
            )
            raise Unreadable(cause, first.line)
        today = sum(lot.lots for lot in group if lot.opened_today)
        today -= sum(fills[at].fill.lots for at in places if fills[at].fill.offset == "close_today")
        for at, share in _shares({at: fills[at].fill.lots for at in doubtful}, today).items():
            resolved[at] = _split(fills[at], share, group)
        taken += _with_their_fills(group, [(at, part) for at in places for part in resolved[at]])
    ordered = [lot for _, lot in sorted(taken, key=lambda pair: pair[0])]
    unmatched = [lot for group in lots.values() for lot in group]
    return [part for parts in resolved.values() for part in parts], ordered + unmatched


def _is_doubtful(stated: StatedFill, names_pools: bool) -> bool:
    return stated.fill.offset == "close" and (bool(stated.fill.forced) or not names_pools)


def _shares(sizes: dict[int, int], today: int) -> dict[int, int]:
    """Shares today's lots among closes at one price: whole rows first, and the latest first."""
    exact = next((at for at in reversed(sizes) if sizes[at] == today), None)
    if exact is not None:
        return {exact: today}
    shares = {}
    for at in reversed(sizes):
        if sizes[at] <= today:
            shares[at] = sizes[at]
            today -= sizes[at]
    rest = [at for at in sizes if at not in shares]
    if today > 0 and rest:
        shares[rest[-1]] = today
    return shares


def _split(stated: StatedFill, today: int, group: list[ClosedLot]) -> list[StatedFill]:
    fill = stated.fill
    if today == fill.lots:
        return [stated._replace(fill=fill._replace(offset="close_today"))]
    todays = [lot for lot in group if lot.opened_today]
    pnl = divide_half_up(sum(lot.pnl_fen for lot in todays) * today, sum(lot.lots for lot in todays))
    fee = divide_half_up(stated.fee_fen * today, fill.lots)
    return [
        StatedFill(fill._replace(lots=fill.lots - today), stated.fee_fen - fee, stated.close_pnl_fen - pnl),
        StatedFill(
            fill._replace(trade_id=fill.trade_id + TODAY_PART, offset="close_today", lots=today), fee, pnl
        ),
    ]


def _with_their_fills(
    group: list[ClosedLot], fills: list[tuple[int, StatedFill]]
) -> list[tuple[int, ClosedLot]]:
    """Pairs lots with the place of a fill that took them. Older layouts give a purpose only there."""
    room = {(at, stated.fill): stated.fill.lots for at, stated in fills}
    paired = []
    for lot in sorted(group, key=lambda lot: str(lot.open_day)):
        at, fill = min(
            room,
            key=lambda key: (
                (key[1].offset == "close_today") != lot.opened_today,
                room[key] <= 0,
                lot.purpose not in ("general", key[1].purpose),
            ),
        )
        room[at, fill] -= lot.lots
        paired.append((at, lot._replace(purpose=fill.purpose)))
    return paired
