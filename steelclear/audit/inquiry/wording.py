"""The Chinese of form 1. It is apart from the console's, which is free to change."""

import re

from steelclear.domain.events import Event

_COLUMNS = """
trading_day=交易日 account=账户 holder=客户 member=会员 name=名称 type=类型 contract=合约 settlement=结算价
delivery_price=交割结算价 margin_rate=保证金比例 basis=依据 locked=单边市 next_price_limit=下日涨跌停板
client_limit=客户限额 opening_balance=期初权益 cash=出入金 close_pnl=平仓盈亏 position_pnl=持仓盈亏
fees=手续费 fee=手续费 equity=客户权益 margin=保证金 available=可用资金 delivery=交割款项
collateral=充抵金额 other_products=其他品种 other_margin=其他品种保证金 side=方向 purpose=投保 lots=手数
mark=盯市价 trade_id=成交编号 offset=开平 price=价格 time=时间 forced=强制 kind=类别 subject=对象
detail=详情 rule=规则 issued=发出日 amount=金额 status=状态 period=期间 quota=额度 used=已用 funds=资金
reserve=结算准备金 minimum=最低余额 entry=摘要 ref=凭证号 event=事件序号 batch=批次 recorded_at=记录时间
operator=操作员 reason=原因 seal=封签 command=命令 files=来源文件 line=行号 before=更正前 after=更正后
record=记录 version=当日序号 replaces=取代事件
"""
_WORDS = """
person=自然人 company=法人 member=非期货公司会员 broker=期货公司 general=一般 near=临近交割月份 hedge=套保
arbitrage=套利 buy=买 sell=卖 long=多 short=空 open=开仓 close=平仓 close_today=平今 up=涨停 down=跌停
liquidation=强行平仓 reduction=强制减仓 stage=运行阶段 tier=持仓量梯度 notice=交易所通知 lock=单边市
issued=已发出 met=已补足 overdue=已逾期 none=无 applied=已申请 approved=已批准 rejected=已拒绝
carried_over=已结转 margin_call=追加保证金 over_limit=超仓 large_trader=大户报告 lot_multiple=非整倍数
person_near_delivery=自然人临近交割持仓 outside_band=成交价超出涨跌停板 over_quota=超出额度
settlement_outside_band=结算价超出涨跌停板 over_withdrawal=超额出金 member_reserve=结算准备金不足
decision_awaited=待交易所决定 withheld=不予披露 cancelled=已撤销 brought_forward=期初结转 delivery=交割货款
exchange_for_physicals=期转现货款 delivery_fee=交割手续费 storage=仓储费 undeliverable_fine=不能交割罚款
default_penalty=违约金 default_compensation=违约补偿 default_fine=违约罚款 late_invoice=发票滞纳金
quality_claim=质量赔偿 late_shipment=延迟发货赔偿 termination=终止提货赔偿 delivery_open=交割未了结
opening_funds=初始资金
"""
_RECORDS = """
AccountOpened=开户 DaySettled=每日结算 CashMoved=出入金 LotsCarriedIn=转入持仓 BroughtForward=期初结转
OtherProductsReported=其他品种汇总 PriceRecorded=行情 ContractSettled=合约结算 HolderChecked=限仓检查
MemberSettled=会员结算 FillsMatched=撮合成交 TermsSet=期货公司收费标准 NoticeIssued=交易所通知
QuotaRecorded=额度记录 MemberLimitSet=会员限仓系数 Listed=上市 PhaseChanged=阶段变更 MarginRaised=保证金上调
MarginLowered=保证金下调 LimitWidened=涨跌停板扩大 LimitRestored=涨跌停板恢复 LastTradingDay=最后交易日
DeliverySettled=交割结算 ReductionWorked=强制减仓计算 OrderPlaced=委托 CancelRequested=撤单申请
OrdersEnded=委托结果 SessionClosed=收盘 IssueRecorded=签发指令 AllocationRecorded=分配指令
ExchangeRecorded=期转现指令 TransferRecorded=转让指令 SubmissionRecorded=交单指令 StepRecorded=仓单指令
PlanRecorded=提货计划 PickupRecorded=提货记录 ClaimRecorded=异议记录 RulingRecorded=异议裁定
WishRecorded=交割意向记录 DefaultRecorded=违约记录 InvoiceRecorded=发票记录 LotsExchangeRecorded=期转现指令
ChargeStepRecorded=费用指令 WarrantIssued=仓单签发 WarrantTransferred=仓单转出 WarrantReceived=仓单转入
WarrantPledged=仓单质押 WarrantReleased=解除质押 WarrantFrozen=仓单冻结 WarrantUnfrozen=解除冻结
WarrantLodged=仓单充抵 WarrantSubmitted=仓单提交 WarrantWithdrawn=仓单撤回 WarrantAllocated=仓单分配
WarrantReturned=仓单退回 WarrantDelivered=仓单交割 WarrantExchanged=仓单期转现 WarrantCollected=提货完毕
WarrantCancelled=仓单注销 WarrantExpired=仓单到期 PickupApplied=提货申请 PickupConfirmed=提货确认
PickupAttended=货主到库 GoodsShipped=发货 PickupLapsed=提货逾期 PickupTerminated=终止提货
DisputeRaised=提出异议 DisputeDecided=异议处理 ObligationArose=进入交割 WishStated=交割意向
AllocationNoted=分配结果 LotsDelivered=交割完成 LotsDefaulted=交割违约 LotsClosedOut=不交割了结
ObligationLeftOpen=交割未了结 LotsExchanged=期转现 InvoiceSettled=发票了结 ChargeRaised=费用产生
ChargePaid=费用支付 ChargeAgreed=费用协商 ChargeEnforced=动用担保
"""

COLUMN = dict(pair.split("=") for pair in _COLUMNS.split())
_WORD = dict(pair.split("=") for pair in _WORDS.split())
_RECORD = dict(pair.split("=") for pair in _RECORDS.split())


def both(word: str | None) -> str | None:
    """A status word in both languages."""
    return f"{_WORD[word]} {word}" if word in _WORD else word or None


def record(event: Event) -> str:
    """An event's type in both languages."""
    name = type(event).__name__
    return f"{_RECORD.get(name, '')}{re.sub('(?=[A-Z])', ' ', name).lower()}".strip()
