"""A clerk's whole day in a real browser, in Chinese. The data are made up.

With SCREENSHOTS naming a folder, each step is saved there at both widths.
"""

import os
import re
from pathlib import Path
from zipfile import ZipFile

from tests.desk import Desk
from tests.web.browsing import chromium, console, expect

DAY, PASSWORD = "2025-03-04", "a made-up password"
ACCOUNTS = "账户,类型,名称\n8001,法人,虚构钢贸\n8002,个人,<b>虚构</b>"
CASH = f"交易日,账户,金额,流水号\n{DAY},8001,500000,r1\n{DAY},8002,80000,r2"
PRICES = f"交易日,合约,结算价\n{DAY},rb2510,3525"
TRADES = f"""交易日,成交编号,账户,合约,买卖,开平,成交价,手数,业务
{DAY},11,8001,rb2510,买,开,{{}},3,投机
{DAY},12,8002,rb2510,卖,开,3520,{{}},套保"""


class Clerk:
    def __init__(self, page):
        self.page, self.steps = page, 0
        page.set_default_timeout(60_000)

    def press(self, name):
        main = self.page.locator("main, .sign-in")
        main.get_by_role("button", name=name, exact=True).or_(
            main.get_by_role("link", name=name, exact=True)
        ).last.click()

    def menu(self, name):
        self.page.locator("aside").get_by_role("link", name=name, exact=True).click()

    def fill(self, form="body", **values):
        for name, value in values.items():
            self.page.locator(f"{form} [name={name}]").fill(value)

    def upload(self, *files, button="预览"):
        self.page.locator("[name=files]").set_input_files(files)
        self.press(button)

    def sign_in(self, name):
        self.page.get_by_role("button", name="退出").click()
        self.fill(name=name, password=PASSWORD)
        self.press("登录")

    def sees(self, *texts):
        """And at either width nothing lies off the screen, and no English sentence is on it."""
        for text in texts:
            expect(self.page.locator("body")).to_contain_text(text, timeout=60_000)
        assert not re.search(r"[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}|--[a-z]", self.page.inner_text("body"))
        self.steps += 1
        for width in (390, 1280):
            self.page.set_viewport_size({"width": width, "height": 800})
            if folder := os.environ.get("SCREENSHOTS"):
                self.page.screenshot(path=Path(folder, f"{self.steps:02}-{width}.png"), full_page=True)
            boxes = self.page.locator("aside a, td, .form > *, dd").evaluate_all(
                "all => all.map(each => each.getBoundingClientRect().right)"
            )
            assert width > 390 or max(boxes, default=0) <= width


def brokers_statement(folder):
    """Of a broker who has the first fill at 3521, and who charged a yuan of interest."""
    with Desk(folder) as broker:
        broker.ledger.init(published_rates=True)
        interest = f"\n{DAY},8001,-1,r3"
        broker.record(ACCOUNTS, CASH + interest, PRICES, TRADES.format(3521, 1), column="业务=purpose")
        broker.settle(DAY)
        broker.ledger.statement("8001", output=folder / "结算单.txt")
    return folder / "结算单.txt"


def test_from_an_empty_ledger_to_the_days_statements(desk, tmp_path):
    desk.ledger.init()
    files = [desk.file(text, name) for text, name in ((ACCOUNTS, "账户.csv"), (CASH, "出入金.csv"))]
    statement = brokers_statement(tmp_path / "broker")
    with chromium() as browser, console(browser, desk, locale="zh-CN") as page:
        clerk = Clerk(page)
        page.goto(f"/first-user?key={page.first_user_key}")
        clerk.fill(name="甲", password=PASSWORD, again=PASSWORD)
        clerk.sees("第一个用户")
        clerk.press("创建用户并登录")
        clerk.sees("今日工作", "请上传第一个交易日")
        expect(page.locator(".foot button")).to_be_in_viewport(ratio=1)  # under the longest menu
        clerk.press("采用交易所费率")
        clerk.press("预览")
        clerk.press("确认入账")
        clerk.sees("已记录")

        clerk.menu("用户")
        clerk.fill("#add", name="乙", password=PASSWORD, again=PASSWORD)
        page.locator("#add [name=role]").select_option("approver")
        clerk.press("添加")
        clerk.sees("乙", "复核员")
        clerk.menu("复核")
        clerk.press("启用更正复核")
        clerk.sees("更正须经复核员批准")

        clerk.menu("上传")
        clerk.sees("入账前会先显示预览")
        clerk.upload(*files, desk.file(TRADES.format(3520, "一"), "成交.csv"))
        clerk.sees("成交.csv", "个问题")
        clerk.upload(*files, desk.file(TRADES.format(3520, 1), "成交.csv"))
        clerk.sees("“业务”列")
        page.get_by_label("按投保读取").check()
        clerk.press("重试")
        clerk.sees("这是预览", "580,000.00")
        assert desk.show("accounts", DAY) == []
        page.get_by_role("button", name="确认入账").dblclick()
        clerk.sees("已记录")
        clerk.press("进入下一步")
        clerk.sees("rb2510", "尚缺")

        clerk.menu("手工录入")
        page.locator(".tabs").get_by_role("link", name="结算价").click()
        clerk.fill(contract="rb2510", settlement="3525")
        clerk.sees("要修改结算价")
        clerk.press("预览")
        clerk.sees("3,525")
        clerk.press("确认入账")
        clerk.press("进入下一步")
        clerk.sees("已具备结算条件")
        clerk.press("结算")
        clerk.sees("已结算 1 个交易日")

        clerk.press("进入下一步")
        clerk.press("对账")
        clerk.upload(statement, button="核对")
        clerk.sees("3521", "根本原因")
        clerk.press("记录对账结果")
        clerk.sees("已记录")

        clerk.menu("持仓与成交")
        clerk.sees("修改或撤销")
        page.locator("#fills tbody tr", has_text="8001").get_by_role("link", name="修改或撤销").click()
        clerk.fill(price="3521")
        clerk.sees("撤销这笔成交")
        clerk.press("预览")
        clerk.sees("这是一项更正", "3,520", "3,521")
        clerk.fill(reason="成交价录入有误")
        clerk.press("提交复核")
        clerk.sees("已提交 1 号更正申请")
        assert desk.one("fills", account="8001")["price"] == "3520"

        clerk.sign_in("乙")
        clerk.sees("甲 提交的一项更正")
        clerk.press("查看")
        clerk.sees("成交价录入有误", "3,521")
        clerk.press("批准并入账")
        clerk.sees("已批准")
        assert desk.one("fills", account="8001")["price"] == "3521"

        clerk.menu("今日工作")
        page.locator(".tools").get_by_role("link", name="对账").click()
        clerk.upload(statement, button="核对")
        clerk.press("记录对账结果")
        clerk.press("进入下一步")
        clerk.press("查看对账差异")
        clerk.sees("-1.00")
        page.locator("#breaks tbody tr").first.get_by_role("link", name="关闭").click()
        clerk.fill(note="利息，下月冲回")
        clerk.sees("同时关闭")
        clerk.press("关闭差异")
        clerk.sees("利息，下月冲回")
        assert desk.show("breaks") == []

        clerk.menu("今日工作")
        clerk.sees("可以发出结算单了")
        clerk.press("结算单")
        clerk.fill("#firm", name="虚构期货")
        clerk.press("保存名称")
        clerk.sees("虚构期货")
        with page.expect_download() as download:
            page.locator("[value='statements.files']").click()
        with ZipFile(download.value.path()) as statements:
            assert ["虚构期货" in statements.read(name).decode() for name in statements.namelist()] == [
                True
            ] * 2
    (corrected,) = (row for row in desk.show("batches") if row["approved_by"])
    assert [corrected[name] for name in ("operator", "operator_verified", "approved_by")] == [
        "甲",
        True,
        "乙",
    ]
    assert [row["command"] for row in desk.show("batches")].count("import") == 2
    assert desk.ledger.verify() == []
