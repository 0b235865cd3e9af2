"""The console in Chinese, and what stays the same in either language."""

import re

import pytest

from steelclear.formats.layouts.catalogue import TYPED_KINDS
from steelclear.formats.templates.columns import heading_of, in_order
from steelclear.messages import CHINESE, worded
from steelclear.web.wording import label
from tests.web.pages import EVERY_PAGE, client_of, rows, text_of

RESTATED = "account=THIN&as_of=2025-08-05"
CHINESE_BROWSER = {"accept-language": "zh-CN,zh;q=0.9"}


def test_no_heading_or_status_word_is_left_in_english(client):
    for url in EVERY_PAGE:
        page = client.get(f"{url}&as_of=2025-08-05&lang=zh").text
        found = re.findall(r'<(?:h1|h2|th|dt|\w+ class="[^"]*badge)\b.*?</', page, re.S)
        assert found
        assert [text for text in map(text_of, found) if re.search("[a-z]{3}", text)] == [], url


def test_exchange_margin_is_the_exchanges_margin_and_no_exchange_for_physicals(traded):
    with client_of(traded) as client:
        answer = client.get("/account/explanation?account=FIRM&lang=zh")
    workings = {row["明细"]: row["计算过程"] for row in rows(answer, "explanation")}
    assert workings["交易所保证金"] == "交易所按其标准就本账户向 FIRM 收取"
    assert "- 交易所保证金" in workings["FIRM 的结算准备金"]
    assert "期转现" not in answer.text


def test_a_working_and_a_change_are_worded_whole(client):
    lines = rows(client.get(f"/account/explanation?{RESTATED}&lang=zh"), "explanation")
    assert "（结算价 2930 − 昨结算价 3000）× 10 手 × 10 吨；2025-08-04 以 3000 开仓" in [
        row["计算过程"] for row in lines
    ]
    changes = rows(client.get(f"/account/changes?{RESTATED}&lang=zh"), "changes")
    assert {"交易所公布 结算价", "rb2510 多头 保证金"} <= {row["明细"] for row in changes}


def test_a_clerks_own_words_are_neither_translated_nor_run(desk):
    desk.record(
        "account,type,name\n<b>{day},company,total",
        "trading_day,account,amount,ref\n2025-08-04,<b>{day},5,exchange margin",
    )
    desk.settle("2025-08-04")
    with client_of(desk) as client:
        answer = client.get("/account/explanation", params={"account": "<b>{day}", "lang": "zh"})
    assert "账户 <b>{day} total · 法人" in text_of(answer.text)
    assert "入金 exchange margin" in [row["明细"] for row in rows(answer, "explanation")]
    assert "<b>" not in answer.text


def test_a_download_is_in_english_unless_its_address_asks_for_chinese(client):
    url = f"/account/explanation?{RESTATED}&download=explanation.csv"
    english, chinese = client.get(url).text, client.get(f"{url}&lang=zh").text
    assert client.get(url, headers=CHINESE_BROWSER).text == english
    assert "margin_call,total,1650.00,the shortfall of available funds" in english
    assert "margin_call,total,1650.00,可用资金的缺口" in chinese
    assert chinese.splitlines()[0] == english.splitlines()[0]


def test_the_api_keeps_its_names_and_codes_in_either_language(client):
    url = "/api/v1/views/breaches?as_of=2025-08-05&known_at=5"
    (english,), (chinese,) = (client.get(url + asked).json() for asked in ("", "&lang=zh"))
    assert client.get(url, headers=CHINESE_BROWSER).json() == [english]
    assert (english["kind"], english["detail"]) == ("margin_call", "short by 700.00")
    assert (chinese.keys(), chinese["kind"]) == (english.keys(), "margin_call")
    assert client.get(f"{url}&lang=fr").status_code == 400


@pytest.mark.parametrize(
    ("table", "column"), [("cash", "ref"), ("trades", "trade_id"), ("terms", "from_day")]
)
def test_the_console_heads_a_column_as_its_template_does(table, column):
    (heading,) = (heading_of(each) for each in in_order(TYPED_KINDS[table]) if each.name == column)
    assert worded(label(column), CHINESE) == heading.rstrip("*")
