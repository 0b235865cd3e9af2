"""The tables of quotas, and of members' limits."""

from decimal import Decimal

from steelclear.domain.risk.inputs import MemberLimitSet, QuotaRecorded
from steelclear.formats import values
from steelclear.formats.tables.layout import (
    CONTRACT,
    DIRECTION,
    FROM_DAY,
    PURPOSE,
    TRADING_DAY,
    TableKind,
    required,
)
from steelclear.formats.words import OneOf
from steelclear.messages import say

_LARGEST_MULTIPLIER = 100


def _multiplier(cell: str) -> Decimal:
    factor = values.number(cell)
    if not 0 < factor <= _LARGEST_MULTIPLIER or factor != round(factor, 4):
        raise ValueError(
            say("is not above 0 and up to {most}, with at most 4 decimals", most=_LARGEST_MULTIPLIER)
        )
    return factor


QUOTAS = TableKind(
    "quotas",
    (
        TRADING_DAY,
        required("action", OneOf({"apply": "申请", "approve": "批准", "reject": "驳回 拒绝"}), "操作 动作"),
        required("holder", values.identifier, "持有人 客户 客户编码"),
        CONTRACT,
        DIRECTION,
        required("purpose", OneOf({"hedge": "套保 保 套期保值", "arbitrage": "套利"}), PURPOSE.headings),
        required("period", OneOf({"general": "一般 一般月份", "near": "临近 临近交割月份"}), "期间 阶段"),
        required("lots", values.count, "手数 额度 | 数量", if_cancelled=0),
    ),
    lambda row: QuotaRecorded(**row),
)
MEMBERS = TableKind(
    "members",
    (
        FROM_DAY,
        required("member", values.identifier, "会员 会员号"),
        required("multiplier", _multiplier, "系数 倍数 限仓系数", if_cancelled=Decimal(1)),
    ),
    lambda row: MemberLimitSet(**row),
)
