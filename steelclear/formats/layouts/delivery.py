"""The tables of instructions about warrants, deliveries and charges."""

from collections.abc import Mapping, Set
from functools import partial
from typing import get_args

from steelclear.domain.delivery.inputs import (
    ChargeStepRecorded,
    DefaultRecorded,
    InvoiceRecorded,
    LotsExchangeRecorded,
    WishRecorded,
)
from steelclear.domain.warrant import inputs
from steelclear.formats import values, words
from steelclear.formats.layouts import delivery_reference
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
from steelclear.formats.tables.layout import (
    ACCOUNT,
    ACCOUNT_HEADINGS,
    CONTRACT,
    TRADING_DAY,
    Column,
    Row,
    TableKind,
    optional,
    required,
)
from steelclear.formats.words import OneOf
from steelclear.messages import joined, say, term

_NO_CERTIFICATE = ("no", "n", "none", "false", "missing", "0", "无", "否", "缺")

# Fields that an event has for the sake of its other actions.
_STEPS = get_args(inputs.StepRecorded.model_fields["action"].annotation)
_NEVER = {"occurred": set(_STEPS) - {"terminate"}}

# By action: the event that it makes, and its Chinese spellings.
Actions = Mapping[str, tuple[type[inputs.Instruction], str]]


def _certificate(cell: str) -> str:
    return "" if words.folded(cell) in _NO_CERTIFICATE else values.text(cell)


def _instruction(
    actions: Actions, columns: tuple[Column, ...], repeatable: Set[str], row: Row
) -> inputs.Instruction:
    """Cells that only describe a warrant may be repeated on any row. Others must mean something there."""
    action = row["action"]
    kind, _ = actions[action]
    given = {field: value for field, value in row.items() if value is not None}
    fields = {name: about for name, about in kind.model_fields.items() if action not in _NEVER.get(name, ())}
    if unused := [each.name for each in columns if each.field in given.keys() - fields.keys() - repeatable]:
        raise ValueError(
            say(
                "the action {action} takes no {fields}",
                action=term(action, "action"),
                fields=joined(" or ", map(term, unused)),
            )
        )
    given = {field: value for field, value in given.items() if field in fields}
    needed = {field for field, about in fields.items() if about.is_required()}
    if row.cancelled:
        needed &= {"side"}
    elif action == "agree":
        needed.add("amount_fen")
    if missing := [each.name for each in columns if each.field in needed - given.keys()]:
        raise ValueError(
            say(
                "the action {action} needs {fields}",
                action=term(action, "action"),
                fields=joined(" and ", map(term, missing)),
            )
        )
    if "side" in given and "side" not in needed and given["side"] != fields["side"].default:
        raise ValueError(
            say(
                "the action {action} is for the {side} side",
                action=term(action, "action"),
                side=term(fields["side"].default, "side"),
            )
        )
    return kind.model_construct(**given) if row.cancelled else kind(**given)


def _instructions(
    name: str, actions: Actions, *own: Column, telltale: str = "", repeatable: Set[str] = frozenset()
) -> TableKind:
    spellings = {action: chinese for action, (_, chinese) in actions.items()}
    action = required("action", OneOf(spellings), "操作 动作 业务 业务类型")
    columns = TRADING_DAY, action, *own, optional("sequence", values.count, "顺序 顺序号")
    return TableKind(name, columns, partial(_instruction, actions, columns, repeatable), telltale=telltale)


_WARRANT_ACTIONS: Actions = {
    "issue": (inputs.IssueRecorded, "签发 生成 注册"),
    "transfer": (inputs.TransferRecorded, "转让 过户"),
    "transfer_out": (inputs.StepRecorded, "转出"),
    "pledge": (inputs.StepRecorded, "质押"),
    "release": (inputs.StepRecorded, "解除质押 解押"),
    "freeze": (inputs.StepRecorded, "冻结"),
    "unfreeze": (inputs.StepRecorded, "解冻 解除冻结"),
    "lodge": (inputs.StepRecorded, "充抵 充抵保证金 作为保证金"),
    "submit": (inputs.SubmissionRecorded, "提交 交单 交割"),
    "withdraw": (inputs.StepRecorded, "撤回 解除充抵"),
    "allocate": (inputs.AllocationRecorded, "分配 配对"),
    "exchange": (inputs.ExchangeRecorded, "期转现"),
    "apply": (inputs.PlanRecorded, "提货申请 申请"),
    "confirm": (inputs.PlanRecorded, "提货确认 确认"),
    "file": (inputs.StepRecorded, "备案"),
    "attend": (inputs.PickupRecorded, "到库"),
    "collect": (inputs.PickupRecorded, "提货 出库"),
    "ship": (inputs.PickupRecorded, "发货"),
    "terminate": (inputs.StepRecorded, "终止 终止提货"),
    "dispute": (inputs.ClaimRecorded, "异议"),
    "uphold": (inputs.RulingRecorded, "异议成立"),
    "dismiss": (inputs.RulingRecorded, "异议不成立 驳回"),
    "cancel": (inputs.StepRecorded, "注销"),
}
_DELIVERY_ACTIONS: Actions = {
    "wish": (WishRecorded, "意向 交割意向"),
    "default": (DefaultRecorded, "违约"),
    "invoice": (InvoiceRecorded, "发票 交票"),
    "no_invoice": (InvoiceRecorded, "未交发票"),
    "exchange": (LotsExchangeRecorded, "期转现"),
}
_CHARGE_ACTIONS: Actions = {
    "pay": (ChargeStepRecorded, "支付 偿还"),
    "agree": (ChargeStepRecorded, "协商 协议"),
    "enforce": (ChargeStepRecorded, "动用担保"),
    "file": (ChargeStepRecorded, "备案"),
}
_GROUNDS = {"quality": "质量", "quantity": "数量", "packaging": "包装", "surface": "表面 表面质量"}
_DEFAULTERS = {"account": "本方", "counterparty": "对方", "both": "双方", "neither": "无"}

_AMOUNT = optional("amount", unsigned_money, "金额", field="amount_fen")


WARRANTS = _instructions(
    "warrants",
    _WARRANT_ACTIONS,
    required("warrant", values.identifier, "warrant_id 仓单 仓单号 仓单编号"),
    optional("account", values.identifier, ACCOUNT_HEADINGS),
    PRODUCT.as_optional(),
    optional("kind", OneOf({"warehouse": "仓库 仓库仓单", "factory": "厂库 厂库仓单"}), "仓单类型 类型 种类"),
    SITE,
    optional("weight", thousandths, "重量 净重 吨数", field="weight_kg"),
    optional("produced_from", values.day, "最早生产日期 生产日期起 | 生产日期"),
    optional("produced_to", values.day, "最晚生产日期 生产日期止"),
    optional("received", values.day, "入库日期 入库日"),
    PREMIUM,
    optional("contract", words.contract, "合约 合约代码"),
    optional("issued", values.day, "签发日期 生成日期"),
    *(PRODUCER, BRAND, GRADE, SPECIFICATION),
    optional("length", thousandths, "长度 定尺", field="length_mm"),
    optional("certificate", _certificate, "质量证明书 质保书"),
    optional("weighed", thousandths, "过磅重量 复磅重量", field="weighed_kg"),
    optional("stack", values.text, "垛位 垛位号 堆放垛位"),
    optional("price", values.price, "价格 协议价格", field="price_fen"),
    optional("pickup_day", values.day, "提货日 拟提货日"),
    optional("daily", thousandths, "每日提货量 每日发货量", field="daily_kg"),
    optional("offered_from", values.day, "最早可提货日"),
    optional("occurred", values.day, "实际日期"),
    optional("final", lambda cell: words.yes(cell) or None, "发货完毕"),
    optional("ground", OneOf(_GROUNDS), "异议类型"),
    optional("inspection", values.text, "质量鉴定 鉴定报告"),
    _AMOUNT,
    telltale="warrant",
    repeatable={"contract", *inputs.Described.model_fields},
)
DELIVERIES = _instructions(
    "deliveries",
    _DELIVERY_ACTIONS,
    ACCOUNT,
    CONTRACT,
    optional("side", words.direction, "方向 持仓方向 多空 | 买卖"),
    optional("lots", values.lots, "手数"),
    _AMOUNT,
    optional("defaulter", OneOf(_DEFAULTERS), "违约方"),
    SITE,
)
CHARGES = _instructions("charges", _CHARGE_ACTIONS, required("charge", values.text, "费用编号"), _AMOUNT)

KINDS: tuple[TableKind, ...] = (WARRANTS, DELIVERIES, CHARGES, *delivery_reference.KINDS)
