"""The Chinese of form 1. It is apart from the console's, which is free to change."""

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
record=记录 replaces=取代事件
"""
_WORDS = """
person=自然人 company=法人 member=非期货公司会员 broker=期货公司 general=一般 near=临近交割月份 hedge=套保
arbitrage=套利 buy=买 sell=卖 long=多 short=空 open=开仓 close=平仓 close_today=平今 up=涨停 down=跌停
liquidation=强行平仓 reduction=强制减仓 stage=运行阶段 tier=持仓量梯度 notice=交易所通知 lock=单边市
issued=已发出 met=已补足 overdue=已逾期 none=无 applied=已申请 approved=已批准 rejected=已拒绝
carried_over=已结转 margin_call=追加保证金 over_limit=超仓 large_trader=大户报告 lot_multiple=非整倍数
person_near_delivery=自然人临近交割持仓 outside_band=成交价超出涨跌停板 over_quota=超出额度
settlement_outside_band=结算价超出涨跌停板 over_withdrawal=超额出金 member_reserve=结算准备金不足
decision_awaited=待交易所决定 withheld=不予披露 cancelled=已撤销 brought_forward=期初结转
opening_funds=初始资金
"""

COLUMN = dict(pair.split("=") for pair in _COLUMNS.split())
_WORD = dict(pair.split("=") for pair in _WORDS.split())


def both(word: str | None) -> str | None:
    """A status word in both languages."""
    return f"{_WORD[word]} {word}" if word in _WORD else word or None
