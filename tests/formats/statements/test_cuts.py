"""A statement that has lost a run of bytes is refused, or gives the same books."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclear.errors import BadInput
from steelclear.formats.statements.recognition import is_statement
from tests.desk import TRADES, Desk
from tests.formats.made_up import CTP, CTP_BY_TRADE, edited, in_english, without
from tests.properties import choice, examples


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    """Two accounts' statements of 2025-03-04, padded as CTP pads them."""
    with Desk(tmp_path_factory.mktemp("ours")) as desk:
        desk.record(
            "account,type\nP,company\nQ,company",
            "trading_day,account,amount\n2025-03-03,P,600000\n2025-03-04,P,-700\n2025-03-04,Q,8000",
            """trading_day,contract,settlement
            2025-03-03,rb2510,3417\n2025-03-04,rb2510,3431\n2025-03-03,ss2506,12915\n2025-03-04,ss2506,12885""",
            f"""{TRADES},purpose
            2025-03-03,71,P,rb2510,buy,open,3402,6,hedge
            2025-03-03,72,P,ss2506,sell,open,12935,2,general
            2025-03-04,181,P,rb2510,buy,open,3423,3,general
            2025-03-04,182,P,rb2510,sell,close_today,3428,1,general
            2025-03-04,183,P,rb2510,sell,close,3436,2,hedge""",
        )
        desk.settle("2025-03-04")
        return {
            (name, method): desk.ledger.statement(name, as_of="2025-03-04", method=method)
            for name in "PQ"
            for method in ("mark_to_market", "trade_for_trade")
        }


def books(read, content):
    """None if an import would refuse it."""
    try:
        reading = read(content)
    except BadInput:
        return None
    if any(statement.faults for statement in reading.statements):
        return None
    records = [each.model_dump(exclude={"source", "line"}) for each in (*reading.records, *reading.if_new)]
    return records, {key: [fill[:-1] for fill in fills] for key, fills in reading.fills.items()}


@pytest.mark.hypothesis
@pytest.mark.parametrize("method", ["mark_to_market", "trade_for_trade"])
@pytest.mark.parametrize("accounts", ["P", "PQ", "QP"])
def test_any_cut_is_refused_or_changes_nothing(read, ours, accounts, method):
    parts = [ours[name, method] for name in accounts]
    content = b"".join(parts)
    whole, alone = books(read, content), [books(read, part) for part in parts]
    assert whole

    @examples(100)
    @given(
        start=st.sampled_from(range(len(content))),
        length=st.one_of(choice(1, 2, 5), st.integers(1, 200), st.integers(1, len(content))),
    )
    def check(start, length):
        cut = content[:start] + content[start + length :]
        left = books(read, cut)
        # Nothing can tell of a statement that is gone from its title to its last table.
        lost_one = left in alone and cut.count(b"Client ID") == cut.count(b"Balance c/f") == 1
        assert left in (None, whole) or lost_one

    check()


def test_our_own_head_joined_to_another_accounts_figures_is_refused(read, ours):
    first, second = (ours[name, "mark_to_market"].decode() for name in "PQ")
    joined = first[: first.index("期初结存")] + second[second.index("期初结存") :]
    assert "it ends as the statement of Q" in read.refusal(joined)


def test_a_trade_number_that_lost_a_digit_leaves_its_row_short(desk, ours):
    text = edited(ours["P", "mark_to_market"].decode(), ("|181", "|18"))
    with pytest.raises(BadInput, match="shorter than the rest of its table"):
        desk.record(desk.file(text))


@pytest.mark.parametrize("start", ["客户号", "期初结存", "成交记录", "|cu2505|1|"])
def test_what_is_left_of_a_beheaded_statement_belongs_to_no_title(read, start):
    assert "belong to no title" in read.refusal(CTP[CTP.index(start) :] + CTP.replace("8001", "8002"))


def test_a_second_statement_that_lost_its_title_is_not_taken_for_the_end_of_the_first(read):
    assert "belong to no title" in read.refusal(CTP + CTP[CTP.index("客户号") : CTP.index("出入金明细")])


def test_a_statement_is_known_without_its_head():
    assert is_statement(CTP[CTP.index("期初结存") :])
    assert is_statement(CTP[CTP.index("平仓明细") :])
    assert not is_statement("成交记录\n|合约|手数|\n|rb2510|1|\n|共 1条|1|\n")


PLEDGED = edited(CTP, ("Amount：          0.00", "Amount： 90000.00"), ("：：   105665.92", "： 195665.92"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (edited(CTP, ("3540.000|1000.00", "3640.000|1000.00")), "is 3640 in 持仓汇总, but 3540 in 持仓明细"),
        (edited(CTP, ("|rb2510|买   |", "|b2510|买   |")), "2 long lots of rb2510 opened that day at 3520"),
        (edited(CTP, ("|投|3520.000|2", "|保|3520.000|2")), "its fills for that purpose open 0"),
        (edited(CTP, ("|平今|", "|平|")), "under close at 3530, but its closed positions list 0"),
        (
            edited(CTP, ("|2|3480.000", "|2|3400.000")),
            "stated as 1200.00, but its lots and prices give 2800.00",
        ),
        (edited(CTP, ("：20250304", "：20250303")), "dated 2025-03-04, after its statement"),
        (edited(CTP, ("：20250304", "：50304")), "has lost digits"),
        (without(CTP, "持仓明细", "持仓汇总"), "has no 持仓明细 table"),
        (edited(in_english(CTP_BY_TRADE), ("3540.000|1400", "3550.000|1400")), "stated as 1400.00"),
        (edited(in_english(CTP), ("|Open Date|", "|Open ate|")), "closed today's lots or older ones"),
        (edited(PLEDGED, ("57495.92", "147495.9")), "the amount available is stated as 147495.90"),
        (edited(CTP, ("基础保证金 Initial Margin：      10.00", "交割保证金： 90000.00")), "delivery margin"),
        (edited(CTP, ("人民币", "美元")), "not yuan"),
    ],
    ids=lambda value: value if len(value) < 90 else "",
)
def test_tables_that_disagree_stop_an_import(desk, text, cause):
    with pytest.raises(BadInput, match=cause):
        desk.record(desk.file(text))
