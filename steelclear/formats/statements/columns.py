"""The headings of a statement's tables, and the care that a heading which is not known needs."""

from collections import Counter
from collections.abc import Collection

from steelclear.domain.words import Purpose
from steelclear.formats import values, words
from steelclear.formats.choices import IGNORED, ColumnChoices, column_option, ignore_option
from steelclear.formats.reading import Reading
from steelclear.formats.scope import in_scope, other_product
from steelclear.formats.statement import Method
from steelclear.formats.statements.sections import Entry, Section, keys_of
from steelclear.messages import say

# Rohon puts the contract under 品种.
CONTRACT = "合约 Instrument 合约代码 品种"
SIDE = "买/卖 B/S"
OFFSET = "开平 O/C"
PURPOSE = "投/保 S/H 投机/套保 投机(一般)/套保/套利 投机/套保/套利 投保标志 投机套保标志"
FORCED = "强平标志"
PRICE = "成交价 Price Trans._Price"
LOTS = "手数 Lots"
ID = "成交序号 Trans.No."
OPEN_ID = "原成交序号"
TIME = "成交时间 Time"
DAY = "交易日期 成交日期 平仓日期 发生日期 日期 Date Close_Date"
OPEN_PRICE = "开仓价 Pos._Open_Price"
OPEN_DAY = "开仓日期 Open_Date"
PREVIOUS = "昨结算 Prev._Sttl 昨结算价"
SETTLEMENT = "今结算 Sttl_Today 今结算价 结算价 Settlement_Price"
DELIVERY_PRICE = "交割结算价 Delivery_Price 交割价"
LONG = "买持 Long_Pos. 买持仓"
SHORT = "卖持 Short_Pos. 卖持仓"
FEE = "手续费 Fee"
CLOSE_PNL = "平仓盈亏 Realized_P/L Total_P/L"
FLOATING_PNL = "浮动盈亏 Accum._P/L"
PRODUCT = "品种 Product"
MARGIN = "保证金占用 Margin_Occupied 交易保证金"
REMARK = "说明 Note 摘要 备注"
FUND_ACCOUNT = "资金账号 AccountID"
HELD_PNL: dict[Method, str] = {
    "mark_to_market": "持仓盯市盈亏 MTM_P/L 盯市盈亏 持仓盈亏",
    "trade_for_trade": f"{FLOATING_PNL} 持仓盈亏",
}
# What --column may say that a heading means.
_FIELDS = {
    "contract": CONTRACT,
    "side": SIDE,
    "offset": OFFSET,
    "purpose": PURPOSE,
    "forced": FORCED,
    "price": PRICE,
    "lots": LOTS,
    "trade_id": ID,
    "time": TIME,
    "open_price": OPEN_PRICE,
    "open_day": OPEN_DAY,
    "previous_settlement": PREVIOUS,
    "settlement": SETTLEMENT,
    "long": LONG,
    "short": SHORT,
    "fee": FEE,
}
_KNOWN = {key for headings in (*_FIELDS.values(), DAY) for key in keys_of(headings)}
_NOT_DONE = keys_of(
    "失败 已撤 已撤单 撤单 已撤销 撤销 作废 已作废 废单 无效 failed cancelled canceled rejected void"
)
_FOREIGN = keys_of("美元 港币 港元 欧元 日元 英镑 USD HKD EUR JPY GBP")


def resolve_headings(
    section: Section, products: Collection[str], choices: ColumnChoices, reading: Reading
) -> None:
    """Heads each column as the clerk said, and refuses an unknown one that could change a row's meaning."""
    layout = [heading for row in section.headings for heading in row]
    choices, unknown = choices.for_layout(layout), {}
    for at, names in enumerate(zip(*section.headings, strict=False)):
        if not _KNOWN.isdisjoint(map(words.folded, names)):
            continue
        said = next((name for name in names if choices.meaning_of(name) in (IGNORED, *_FIELDS)), None)
        if said is None:
            unknown[at] = names[0].strip()
            continue
        reading.used_choice(layout, said, choices.meaning_of(said) or IGNORED)
        if field := choices.meaning_of(said):
            section.headings[0][at] = _FIELDS[field].split()[0]
    for entry, (_, cells) in zip(section.entries(), section.rows, strict=True):
        if not entry.has(CONTRACT) or is_steel(entry, products):
            for at, heading in unknown.items():
                if words.folded(heading) not in keys_of(REMARK) or entry.has(CONTRACT):
                    _judge(entry, heading, cells[at].strip())


def is_steel(entry: Entry, products: Collection[str]) -> bool:
    return entry.need(CONTRACT, lambda cell: in_scope(words.contract(cell), products))


def steel_entries(section: Section, products: Collection[str], others: Counter[str]) -> list[Entry]:
    """The rows of other products are counted in `others`."""
    steel = []
    for entry in section.entries():
        if is_steel(entry, products):
            steel.append(entry)
        else:
            others[other_product(entry.need(CONTRACT, words.contract), products)] += 1
    return steel


def purpose_of(entry: Entry) -> Purpose:
    return entry.get(PURPOSE, words.purpose, None) or "general"


def _judge(entry: Entry, heading: str, cell: str) -> None:
    if len(cell) < 2 and cell.isascii():
        return
    said = {"heading": values.quoted(heading), "cell": values.quoted(cell), "ignore": ignore_option(heading)}
    if words.folded(cell) in (*_NOT_DONE, *_FOREIGN):
        raise entry.fault(
            say(
                "the column {heading} says {cell}, so the row may not be one to book; if it is, add {ignore}",
                **said,
            )
        )
    if field := _field_changed(entry, cell):
        raise entry.fault(
            say(
                "the column {heading} is not known, and its {cell} would change the row; "
                "add {column} to read it, or {ignore} to pass it over",
                column=column_option(heading, field),
                **said,
            )
        )


def _field_changed(entry: Entry, cell: str) -> str | None:
    purpose = values.parsed_or(words.purpose, cell, "general")
    if entry.has(CONTRACT) and not entry.has(PURPOSE) and purpose != "general":
        return "purpose"
    is_unforced = entry.has(OFFSET) and not values.parsed_or(words.forced, entry.get(OFFSET, str, ""), "")
    if is_unforced and not entry.has(FORCED) and values.parsed_or(words.forced, cell, ""):
        return "forced"
    return None
