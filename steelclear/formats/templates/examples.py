"""The templates' example rows. All are made up."""

from datetime import date

from steelclear.formats.tables.layout import Column, TableKind
from steelclear.formats.templates.columns import choices_of, holds_days, holds_text, in_order

Cell = str | int | date | None
_DAY, _FACTORY, _WAREHOUSE = date(2025, 3, 3), "示例钢厂", "示例仓库"
# For a required column that an example does not fill itself.
_USUAL: dict[str, Cell] = {
    **{"account": "00101", "holder": "00101", "member": "0001", "product": "rb", "contract": "rb2510"},
    **{"factory": _FACTORY, "producer": _FACTORY, "brand": "示例牌", "grade": "HRB400E"},
    **{"site": _WAREHOUSE, "warehouse": _WAREHOUSE},
    **{"price": 3300, "open_price": 3300, "settlement": 3310, "lots": 10, "premium": 30},
}
_EXAMPLES: dict[str, list[dict[str, Cell]]] = {
    "accounts": [
        {"type": "法人", "name": "示例钢贸有限公司"},
        {"account": "00102", "type": "自然人", "name": "示例客户"},
    ],
    "cash": [
        {"amount": 500_000, "ref": "0001", "movement": "入金"},
        {"amount": 20_000, "ref": "0002", "movement": "出金"},
    ],
    "trades": [
        {"trade_id": "1001", "side": "买", "offset": "开", "time": "09:05:00"},
        {"trade_id": "1002", "side": "卖", "offset": "平今", "price": 3320, "lots": 4, "time": "14:30:00"},
    ],
    "prices": [{"volume": 120_000, "open_interest": 450_000}, {"contract": "ss2510", "settlement": 13_200}],
    "positions": [{"account": "00102", "open_day": date(2025, 2, 27)}],
    "terms": [
        {"margin_add": "3%"},
        {"account": "00101", "product": "rb", "margin_rate": "12%", "fee_rate": "万分之1.5"},
    ],
    "notices": [{"until_day": date(2025, 3, 10), "margin_rate": "9%", "price_limit": "7%"}],
    "calendar": [{"day": date(2025, 6, 2), "market": "休市"}],
    "quotas": [{"lots": 600}],
    "members": [{"multiplier": 2}],
    "warrants": [
        {
            **{"action": "签发", "warrant": "W0001", "account": "00101", "product": "rb", "kind": "仓库"},
            **{"site": _WAREHOUSE, "weight": 300, "received": date(2025, 2, 20)},
            **{"produced_from": date(2025, 2, 10), "produced_to": date(2025, 2, 11)},
        }
    ],
    "deliveries": [{"trading_day": date(2025, 10, 16), "action": "意向", "site": _WAREHOUSE}],
    "charges": [{"action": "支付", "charge": "C0001"}],
    "factories": [{"capacity": 30_000, "guarantee": 120_000_000}],
    "orders": [
        {"time": "09:05:00", "order_id": "2001", "contract": "rb2510", "side": "买", "offset": "开"}
        | {"price": 3300, "lots": 10}
    ],
}


def example_rows(kind: TableKind) -> list[list[Cell]]:
    return [
        [row.get(each.name, _usual(each) if each.required else None) for each in in_order(kind)]
        for row in _EXAMPLES.get(kind.name, [{}])
    ]


def _usual(column: Column) -> Cell:
    if choices := choices_of(column):
        return choices[0]
    return _DAY if holds_days(column) else _USUAL.get(column.name, "示例" if holds_text(column) else 1)
