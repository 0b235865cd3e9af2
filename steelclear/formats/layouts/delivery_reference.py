"""The reference tables of delivery: factories, their sites, brands, premiums and storage rates."""

from functools import partial

from steelclear.domain.warrant import reference
from steelclear.formats import values
from steelclear.formats.layouts.delivery_columns import (
    BRAND,
    GRADE,
    PREMIUM,
    PRODUCER,
    PRODUCT,
    SITE,
    SPECIFICATION,
    thousandths,
    unsigned_money,
)
from steelclear.formats.tables.layout import FROM_DAY, Column, TableKind, optional, required
from steelclear.messages import say

_FACTORY = required("factory", values.text, "厂库 厂库名称")


def _days(cell: str) -> int:
    if (days := values.count(cell)) > 366:
        raise ValueError(say("is more than 366 days"))
    return days


def _daily_rate(cell: str) -> int:
    return unsigned_money(cell) and values.price(cell)


def _needed(column: Column) -> Column:
    return required(column.name, column.parse, column.headings, field=column.field)


FACTORIES = TableKind(
    "factories",
    (
        *(FROM_DAY, PRODUCT, _FACTORY),
        required(
            "capacity", partial(thousandths, lowest=0), "库容 核定库容", field="capacity_kg", if_cancelled=0
        ),
        required(
            "guarantee", unsigned_money, "担保 担保金额 担保数额", field="guarantee_fen", if_cancelled=0
        ),
        optional("net_assets", values.money, "净资产", field="net_assets_fen"),
        optional("guarantor", values.text, "担保单位 担保函"),
    ),
    lambda row: reference.FactoryApproved(**row),
    telltale="capacity",
)
SITES = TableKind(
    "sites",
    (
        *(FROM_DAY, PRODUCT, _FACTORY, _needed(SITE), PREMIUM._replace(empty=0)),
        optional("minimum", partial(thousandths, lowest=0), "最小提货量", field="minimum_kg", empty=0),
        optional("notice_days", _days, "提前申请日数", empty=0),
    ),
    lambda row: reference.PickupSiteListed(**row),
)
BRANDS = TableKind(
    "brands",
    (
        FROM_DAY,
        PRODUCT,
        _needed(PRODUCER),
        _needed(BRAND),
        optional("until_day", values.day, "截止日 截止日期"),
    ),
    lambda row: reference.BrandRegistered(**row),
)
PREMIUMS = TableKind(
    "premiums",
    (FROM_DAY, PRODUCT, _needed(PREMIUM)._replace(empty=0), SITE, BRAND, GRADE, SPECIFICATION),
    lambda row: reference.PremiumSet(**row),
    foreign="factory 厂库 厂库名称 producer 生产企业 until_day 截止日 截止日期",
)
STORAGE = TableKind(
    "storage",
    (
        *(FROM_DAY, PRODUCT, SITE._replace(empty="")),
        required("storage_rate", _daily_rate, "仓储费 仓储费率", field="rate_fen", if_cancelled=0),
    ),
    lambda row: reference.StorageRateSet(**row),
)

KINDS = FACTORIES, SITES, BRANDS, PREMIUMS, STORAGE
