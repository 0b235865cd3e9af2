"""The reference tables of delivery: warehouses, factories and their sites, grades, brands and tariffs."""

from functools import partial

from steelclear.domain.warrant import reference
from steelclear.formats import values, words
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
from steelclear.formats.tables.layout import ACCOUNT_HEADINGS, FROM_DAY, TableKind, optional, required
from steelclear.messages import say

_FACTORY = required("factory", values.text, "厂库 厂库名称")
_UNTIL_DAY = optional("until_day", values.day, "截止日 截止日期")
_TARIFFS = "premium 升贴水 storage_rate 仓储费 仓储费率"
_BASE = {"yes": "y true 1 base 是 基准 基准提货地", "no": "n false 0 other non-base 否 非基准 非基准提货地"}
_site_kind = words.OneOf(_BASE)


def _days(cell: str) -> int:
    if (days := values.count(cell)) > 366:
        raise ValueError(say("is more than 366 days"))
    return days


def _daily_rate(cell: str) -> int:
    return unsigned_money(cell) and values.price(cell)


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
        optional("daily", thousandths, "daily_capacity 日发货量 每日发货量", field="daily_kg"),
    ),
    lambda row: reference.FactoryApproved(**row),
    telltale="capacity",
)
SITES = TableKind(
    "sites",
    (
        *(FROM_DAY, PRODUCT, _FACTORY, SITE.as_required(), PREMIUM._replace(empty=0)),
        optional("minimum", partial(thousandths, lowest=0), "最小提货量", field="minimum_kg", empty=0),
        optional("notice_days", _days, "提前申请日数", empty=0),
        optional("base", lambda cell: _site_kind(cell) == "yes", "基准提货地 是否基准 提货地类型"),
    ),
    lambda row: reference.PickupSiteListed(**row),
)
BRANDS = TableKind(
    "brands",
    (FROM_DAY, PRODUCT, PRODUCER.as_required(), BRAND.as_required(), _UNTIL_DAY),
    lambda row: reference.BrandRegistered(**row),
)
PREMIUMS = TableKind(
    "premiums",
    (FROM_DAY, PRODUCT, PREMIUM.as_required()._replace(empty=0), SITE, BRAND, GRADE, SPECIFICATION),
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

WAREHOUSES = TableKind(
    "warehouses",
    (
        FROM_DAY,
        PRODUCT,
        required("warehouse", values.text, "仓库 仓库名称 交割仓库 交割库 指定交割仓库", field="site"),
        _UNTIL_DAY,
    ),
    lambda row: reference.WarehouseAnnounced(**row),
    cancels_with="until_day",
    foreign=_TARIFFS,
)
GRADES = TableKind(
    "grades",
    (FROM_DAY, PRODUCT, required("grade", values.text, "牌号 交割品级 品级"), _UNTIL_DAY),
    lambda row: reference.GradeListed(**row),
    cancels_with="until_day",
    foreign=_TARIFFS,
)
ISSUE_APPLICATIONS = TableKind(
    "applications",
    (
        *(FROM_DAY, PRODUCT, _FACTORY),
        required("application", values.text, "申请编号 签发申请编号", field="ref"),
        required("warrants", values.count, "仓单数量 拟申请签发仓单数量 张数", if_cancelled=0),
        optional("account", values.identifier, f"货主 {ACCOUNT_HEADINGS}"),
        optional("member", values.identifier, "会员 会员单位"),
        *(BRAND, GRADE, SPECIFICATION),
    ),
    lambda row: reference.IssueApplied(**row),
    telltale="application",
)

KINDS = FACTORIES, SITES, BRANDS, PREMIUMS, STORAGE, WAREHOUSES, GRADES, ISSUE_APPLICATIONS
