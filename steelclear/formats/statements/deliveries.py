"""A statement's table of deliveries. The P&L of steel lots is the ledger's own, and must not pass through."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from steelclear.domain.contract.life import product_of
from steelclear.formats import values, words
from steelclear.formats.statement import Fault, Funds, Position
from steelclear.formats.statements.columns import DELIVERY_PRICE, PRODUCT, PURPOSE, SIDE
from steelclear.formats.statements.sections import Entry, Parts
from steelclear.messages import say

DELIVERED_PNL = "交割盈亏 Total_P/L_at_Delivery Delivery_P/L 交割配对盈亏 交割平仓盈亏"


class Delivered(NamedTuple):
    """The statement as the ledger sees a last trading day: its lots are still held, at the delivery price."""

    funds: Funds
    positions: tuple[Position, ...]
    passing_fen: int  # what is left on the funds' own line for the P&L of deliveries
    notes: list[str]
    faults: list[Fault]


def with_deliveries(parts: Parts, summary: Sequence[Position], lot_sizes: Mapping[str, int]) -> Delivered:
    positions, own_fen, faults = list(summary), 0, []
    within = parts.delivery_pnl_within_fen
    is_counted = parts.deliveries.total(DELIVERED_PNL) in (within, parts.delivery_pnl_fen)
    unread = len(parts.deliveries.rows)
    for entry, contract in _steel(parts, lot_sizes):
        pnl_fen = entry.fen(DELIVERED_PNL) if is_counted else 0
        at = next((at for at, row in enumerate(positions) if _holds(row, entry, contract)), None)
        if at is None:
            if pnl_fen and within:
                raise entry.fault(
                    say(
                        "it gives a P&L for {contract}, which its summary does not hold, "
                        "so the ledger could count that P&L twice",
                        contract=contract,
                    )
                )
            continue
        row, price_fen = positions[at], entry.get(DELIVERY_PRICE, values.published_price, None)
        if pnl_fen:
            price_fen = entry.need(DELIVERY_PRICE, values.price)
        if price_fen and (pnl_fen or price_fen != row.settlement_fen):
            row = row._replace(delivery_price_fen=price_fen)
            lot_fen = price_fen * lot_sizes[product_of(contract)]
            lots = sum(entry.get(each, values.count, 0) for each in ("Delivered_Qty 交割手数", "Residual"))
            if lots and entry.fen("Delivery_Amount") not in (0, lots * lot_fen):
                faults.append(Fault(entry.line, say("the delivery's amount does not fit its price and lots")))
        positions[at] = row._replace(pnl_fen=row.pnl_fen + pnl_fen)
        own_fen, unread = own_fen + pnl_fen, unread - 1
    note = say("its deliveries were not read: their P&L and fees pass through unchecked")
    if unread < len(parts.deliveries.rows):
        note = say("the P&L and fees of its other deliveries pass through unchecked")
    passing_fen = parts.delivery_pnl_fen - (0 if within else own_fen)
    return Delivered(_held(parts, own_fen), tuple(positions), passing_fen, [note] if unread else [], faults)


def _steel(parts: Parts, lot_sizes: Mapping[str, int]) -> Iterator[tuple[Entry, str]]:
    for entry in parts.deliveries.entries():
        code = entry.get("合约 Instrument 合约代码 Del.Mth 交割月 交割期", str.lower, "")
        if code.isdecimal():
            code = entry.get(PRODUCT, str.lower, "") + code
        if re.fullmatch(r"[a-z]+[0-9]{4}", code) and product_of(code) in lot_sizes:
            yield entry, code


def _holds(row: Position, entry: Entry, contract: str) -> bool:
    if row.contract != contract:
        return False
    held = {"buy": row.long_lots, "sell": row.short_lots, "": row.long_lots + row.short_lots}
    side = entry.get(SIDE, words.side, "")
    return bool(held[side]) and entry.get(PURPOSE, words.purpose, row.purpose) == row.purpose


def _held(parts: Parts, pnl_fen: int) -> Funds:
    """The funds with that P&L among the positions'."""
    funds = parts.funds._replace(sundry_fen=parts.funds.sundry_fen - pnl_fen)
    if parts.method == "mark_to_market":
        return funds._replace(position_pnl_fen=funds.position_pnl_fen + pnl_fen)
    return funds._replace(floating_fen=funds.floating_fen + pnl_fen, closing_fen=funds.closing_fen - pnl_fen)
