"""The trade's Chinese for each view, column and status word."""

# Pairs of name=Chinese. `column.word` is a word that means something else under that column.
_VIEWS = """
accounts=账户 contracts=合约 positions=持仓 fills=成交 limits=持仓限额 breaches=违规与预警
calls=追加保证金通知 quotas=套保套利额度 members=会员 journal=会计分录 events=事件 batches=批次
warrants=仓单 deliveries=交割 charges=交割费用 deadlines=到期事项 breaks=对账差异 orders=委托 ranking=排名
statement=结算单 explain=计算说明 diff=更正对比 view.margin=资金状况
"""

_COLUMNS = """
trading_day=交易日 day=日期 account=账户 holder=客户 member=会员 name=名称 type=类型 opened=开户日
contract=合约 product=品种 phase=阶段 listed=上市日 last_trading_day=最后交易日 last_delivery_day=最后交割日
settlement=结算价 delivery_price=交割结算价 next_limit_up=下日涨停价 next_limit_down=下日跌停价
margin_rate=保证金比例 hedge_margin_rate=套保保证金比例 margin_basis=保证金依据
next_price_limit=下日涨跌停板幅度 locked=单边市 volume=成交量 open_interest=持仓量 provisional=暂定
rulebook=规则版本 note=备注 opening_balance=期初权益 cash=出入金 close_pnl=平仓盈亏 position_pnl=持仓盈亏
fees=手续费 fee=手续费 equity=客户权益 margin=保证金 available=可用资金 margin_call=追加保证金 risk=风险度
delivery=交割款项 collateral=充抵金额 other_products=其他品种 other_margin=其他品种保证金
realised_pnl=逐笔平仓盈亏 floating_pnl=浮动盈亏 covered_lots=仓单冲抵手数 pnl=盈亏 side=方向 purpose=投保
lots=手数 mark=盯市价 trade_id=成交编号 order_id=委托编号 offset=开平 price=价格 open_price=开仓价
open_day=开仓日 time=时间 forced=强制平仓 limit=限额 next_limit=下日限额 holder_type=持有人类型 used=已用
kind=类别 subject=对象 detail=详情 rule=依据 issued=发出日 amount=金额 status=状态 period=期间
applied=申请数量 quota=额度 remaining=剩余 funds=资金 reserve=结算准备金 minimum=最低余额
withdrawable=可提资金 may_open=可开仓 entry=摘要 book=科目 ref=凭证号 position=序号 batch=批次
aggregate=聚合 slot=槽位 recorded_at=记录时间 operator=操作员 reason=原因 seal=封签 command=命令
sources=来源文件 source=来源 file=文件 line=行号 sha256=SHA-256 check=检查项 warrant=仓单 weight=重量
valid_until=有效期至 site=存放地点 premium=升贴水 action=操作 ledger=本账 outside=外部 difference=差额
cause=原因 before=更正前 after=更正后 change=变动 figure=项目 value=数值 formula=算式 step=事项 tier=档位
rank=名次 due=到期日 view=视图 column=字段
"""

_WORDS = """
person=自然人 company=法人 broker=期货公司会员 client=客户 type.member=非期货公司会员
holder_type.member=非期货公司会员 margin_basis.broker=期货公司标准 general=一般 phase.general=一般月份
period.general=一般月份 pre_delivery=交割月前一月 delivery_month=交割月份 delivering=交割中 expired=已到期
near=临近交割月份 hedge=套保 arbitrage=套利 buy=买 sell=卖 long=多 short=空 open=开仓 close=平仓
close_today=平今 up=涨停 down=跌停 liquidation=强行平仓 reduction=强制减仓 yes=是 no=否 none=无
stage=运行阶段 margin_basis.tier=持仓量梯度 notice=交易所通知 lock=单边市 margin_basis.rulebook=合约规则
new_contract=新上市合约 status.issued=已发出 met=已补足 overdue=已逾期 status.applied=已申请 approved=已批准
rejected=已拒绝 carried_over=已结转 status.open=未解决 resolved=已解决 over_limit=超仓 large_trader=大户报告
lot_multiple=持仓非整倍数 person_near_delivery=自然人临近交割持仓 outside_band=成交价超出涨跌停板
settlement_outside_band=结算价超出涨跌停板 over_quota=超出额度 over_withdrawal=超额出金
member_reserve=结算准备金不足 decision_awaited=待交易所决定 brought_forward=期初结转 opening_funds=初始资金
bank=银行 clearing_house=结算机构 fee_income=手续费收入 opening_balances=期初余额 warehouse=仓库
factory=厂库 issue=签发 transfer=转让 submit=提交 life=合约日程 deadline=期限 rb=螺纹钢 wr=线材 ss=不锈钢
"""

_CHINESE = dict(pair.split("=") for pair in (_VIEWS + _COLUMNS + _WORDS).split())


def label(name: str, column: str = "") -> str:
    """The name itself if it has no Chinese. `column` is where a status word stands."""
    return _CHINESE.get(f"{column}.{name}") or _CHINESE.get(name, name)
