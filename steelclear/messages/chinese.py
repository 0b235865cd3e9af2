"""The trade's Chinese for each view, column and status word."""

# Pairs of name=Chinese. `column.word` is a word that means something else under that column.
_VIEWS = """
accounts=账户 contracts=合约 positions=持仓 fills=成交 limits=持仓限额 breaches=违规与预警
calls=追加保证金通知 quotas=套保套利额度 members=会员 journal=会计分录 events=事件 batches=批次
warrants=仓单 deliveries=交割 charges=交割费用 deadlines=到期事项 breaks=对账差异 orders=委托 ranking=排名
statement=结算单 explain=计算说明 diff=更正对比 view.margin=资金状况 market=行情
closed_breaks=已关闭的对账差异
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
rank=名次 due=到期日 view=视图 column=字段 field=字段 item=明细 working=计算过程 event=事件类型 summary=摘要
assumed=含假定 equity_change=权益变动 margin_change=保证金变动 available_change=可用资金变动
closing_balance=期末结存 delivery_pnl=交割盈亏 pledged=质押金 delivery_margin=交割保证金 deposit=入金
withdrawal=出金 turnover=成交额 held=持仓手数 full_margin=全额保证金 previous_settlement=昨结算价
long_average=买均价 short_average=卖均价 price_limit=涨跌停板幅度 breach=违规与预警 filled=成交手数
average_price=成交均价 open=开盘价 high=最高价 low=最低价 close=收盘价 basis=依据 bid=买价 bid_lots=买量
ask=卖价 ask_lots=卖量 withdrawn=累计出金 profit=盈亏 return=收益率 produced=生产日期 brand=品牌 grade=牌号
specification=规格 pickup_day=提货日 picked_up=已提重量 dispute=异议 delivered=交割日
delivered_lots=已交割手数 defaulted_lots=违约手数 closed_lots=已平仓手数 open_lots=未了结手数
invoice=增值税发票 charge=费用编号 payer=付款方 payee=收款方 outstanding=未付金额 from_guarantee=保证金代付
from_exchange=交易所垫付 agreed=已协商 arose=发生日 break=差异编号 root=根本原因 found_at=发现时间
days_open=未解决天数 closed_at=关闭时间 opening=期初权益 other=其他品种 realised=逐笔平仓盈亏
floating=浮动盈亏 exchange_fees=交易所手续费 exchange_margin=交易所保证金 other_held=其他品种浮盈及质押
charged=实收保证金 movements=资金变动 fill_fees=逐笔手续费 obligations=待交割持仓 effective=生效日
rules=规则 rate=比例 hedge_margin=套保保证金 outlook=后续安排 caps=限额 next_caps=下日限额 band=涨跌停板
next_band=下日涨跌停板 confirmed_through=日历确认至 from_rate=原比例 to_rate=新比例 state=状态 goods=货物
profile=市场类型 rules_effective=生效日 capacity=库容 guarantee=保证金 producer=生产企业 counterparty=对方
ground=理由 inspection=检验报告 route=路由 parameter=参数 header=响应头 http_status=状态码 view_name=视图
meaning=说明
"""

_WORDS = """
person=自然人 company=法人 broker=期货公司会员 client=客户 type.member=非期货公司会员
holder_type.member=非期货公司会员 margin_basis.broker=期货公司标准 general=一般 phase.general=一般月份
period.general=一般月份 pre_delivery=交割月前一月 delivery_month=交割月份 delivering=交割中 expired=已到期
near=临近交割月份 hedge=套保 arbitrage=套利 buy=买 sell=卖 long=多 short=空 offset.open=开仓
offset.close=平仓 close_today=平今 up=涨停 down=跌停 liquidation=强行平仓 reduction=强制减仓 yes=是 no=否
none=无 stage=运行阶段 margin_basis.tier=持仓量梯度 notice=交易所通知 lock=单边市
margin_basis.rulebook=合约规则 new_contract=新上市合约 status.issued=已发出 met=已补足 overdue=已逾期
status.applied=已申请 approved=已批准 rejected=已拒绝 carried_over=已结转 status.open=未了结 over_limit=超仓
large_trader=大户报告 lot_multiple=持仓非整倍数 person_near_delivery=自然人临近交割持仓
outside_band=成交价超出涨跌停板 settlement_outside_band=结算价超出涨跌停板 over_quota=超出额度
over_withdrawal=超额出金 member_reserve=结算准备金不足 decision_awaited=待交易所决定
brought_forward=期初结转 opening_funds=初始资金 bank=银行 clearing_house=结算机构 fee_income=手续费收入
opening_balances=期初余额 warehouse=仓库 factory=厂库 issue=签发 transfer=转让 submit=提交 life=合约日程
deadline=期限 rb=螺纹钢 wr=线材 ss=不锈钢 pledge=质押 release=解除质押 freeze=冻结 unfreeze=解冻
lodge=充抵保证金 withdraw=撤回 allocate=配对 transfer_out=转出 apply=申请 confirm=确认 collect=提货
ship=发货 attend=到厂 terminate=终止 uphold=异议成立 dismiss=驳回异议 exchange=期转现
exchange_for_physicals=期转现 warehouses=交割仓库 exchange_fines=交易所罚款 exchange_advances=交易所垫款
factory_guarantees=厂库保证金 total=合计 status.passed=已过 ahead=未到 believed=有效 superseded=已被取代
input=输入 kind.figure=结果 previous_funds=上日资金 own_cash=自有出入金 fill=成交 kind.position=持仓
previous_price=昨结算价 unchecked=未能核对 cost=开仓成本 cleared=已消除 status.closed=已了结 place=报单
cancel=撤单 resting=排队中 status.filled=全部成交 cancelled=已撤销 trades=成交 imported=导入 kept=沿用
active=正常 status.pledged=已质押 frozen=已冻结 lodged=已充抵 submitted=已提交 allocated=已配对
status.delivered=已交割 transferred=已转出 confirmed=已确认 collected=已提货 terminated=已终止
status.due=待履行 part_delivered=部分交割 defaulted=违约 exchanged=期转现 booked=已入账 paid=已支付
overpaid=多付 waived=已免除 dispute.open=处理中 objection=异议 upheld=异议成立 dismissed=异议不成立
given=已交票 forfeited=未交票 delivery_fee=交割手续费 storage=仓储费 undeliverable_fine=不可交割持仓罚款
default_penalty=违约金 default_compensation=违约补偿 default_fine=双方违约罚款 late_invoice=发票滞纳金
quality_claim=质量赔偿 site_premium=提货升贴水 late_collection=逾期提货滞纳金 uncollected=未提货滞纳金
late_shipment=迟发货赔偿金 termination=返还货款及追加赔偿金 warrant_expiry=仓单到期 confirm_pickup=确认提货
pickup=提货 pickup_ends=提货截止 claim=质量异议 submit_warrants=提交仓单 take_delivery=付款收单
quota_window=额度申请 person_flat=自然人清仓 delivery_open=交割未了结 late_confirmation=逾期确认
late_offer=提货日过晚 production_date=生产日期不符
"""

_CHINESE = dict(pair.split("=") for pair in (_VIEWS + _COLUMNS + _WORDS).split())


def label(name: str, column: str = "") -> str:
    """The name itself if it has no Chinese. `column` is where a status word stands."""
    return _CHINESE.get(f"{column}.{name}") or _CHINESE.get(name, name)
