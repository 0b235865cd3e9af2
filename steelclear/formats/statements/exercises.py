"""Options exercised into steel futures. Each opens lots at its strike price, and bears no trading fee."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence

from steelclear.domain.account.fills import Fill
from steelclear.domain.contract.life import product_of
from steelclear.domain.money import FEN_PER_YUAN
from steelclear.formats import values, words
from steelclear.formats.statement import ClosedLot, OpenLot, StatedFill
from steelclear.formats.statements.columns import SIDE, purpose_of
from steelclear.formats.statements.sections import Section, agree
from steelclear.messages import say

_OPTION = re.compile(r"([a-z]+[0-9]{4})-?([cp])-?([0-9]+)")
_outcome = words.OneOf(
    {
        "exercise": "exercised assigned assignment yes 是 期权执行 期权行权 执行 行权 履约 被行权 期权履约",
        "abandon": "abandoned expired no 否 期权放弃 放弃 放弃行权 到期 作废 期权对冲 对冲",
    }
)


def exercise_fills(
    section: Section,
    products: Container[str],
    fills: Sequence[StatedFill],
    todays: Sequence[OpenLot | ClosedLot] | None,
) -> list[StatedFill]:
    """Those that the fills do not already list. `todays` are the lots listed as opened that day."""
    filled = Counter[tuple[str, str, int]]()
    for fill, _, _ in fills:
        filled[fill.contract, fill.direction, fill.price_fen] += fill.lots * (fill.offset == "open")
    for lot in todays or ():
        filled[lot.contract, lot.side, lot.open_price_fen] -= lot.lots
    added, named = [], Counter[tuple[str, str]]()
    for fill in _exercises(section, products):
        key = fill.contract, fill.direction, fill.price_fen
        if filled[key] >= (fill.lots if todays is None else 0):
            filled[key] -= fill.lots if todays is None else 0
            continue
        named[fill.key] += 1
        suffix = f"-{named[fill.key]}" if named[fill.key] > 1 else ""
        added.append(StatedFill(fill._replace(trade_id=fill.trade_id + suffix), 0, 0))
    return added


def _exercises(section: Section, products: Container[str]) -> Iterator[Fill]:
    for entry in section.entries():
        option = _OPTION.fullmatch(entry.get("合约 Instrument 合约代码 品种合约", str.lower, ""))
        if not option or product_of(option[1]) not in products:
            continue
        if entry.get("是否行权 Exercise/Abandon 执行类型", _outcome, "exercise") == "abandon":
            continue
        future, right, strike = option.groups()
        price_fen = int(strike) * FEN_PER_YUAN
        stated_fen = entry.get("行权价格 Strike_Price 行权价 执行价", values.price, price_fen)
        agree(section.against(say("the strike price")), stated_fen, price_fen, entry.line)
        # The holder of a call buys, and so does the writer of a put.
        buys = (entry.need(SIDE, words.side) == "buy") == (right == "c")
        yield Fill(
            trade_id=f"{future}{right.upper()}{strike}",
            contract=future,
            side="buy" if buys else "sell",
            offset="open",
            price_fen=price_fen,
            lots=entry.need("行权数量 Volume_Exercised 执行数量 手数 Lots", values.lots),
            purpose=purpose_of(entry),
            forced="exercise",
            line=entry.line,
        )
