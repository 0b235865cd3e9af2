"""`verify --since` checks what follows a noted seal, and no more."""

import pytest

from steelclear.domain.account import trading_book
from steelclear.ledger import shares
from tests.audit.stories import delivery
from tests.audit.test_verify import FIRST_STATE, three_days
from tests.desk import flat_prices, run_sql


def seal_of(desk, batch):
    return desk.show("batches")[batch - 1]["seal"]


def found(desk, batch):
    return [(row["check"], row["batch"]) for row in desk.ledger.verify(since=seal_of(desk, batch))]


def test_it_clears_again_only_the_days_that_later_batches_reached(any_desk, monkeypatch):
    three_days(any_desk)
    days, clear_day = [], shares.clear_day
    monkeypatch.setattr(shares, "clear_day", lambda *given: days.append(given[2].day) or clear_day(*given))

    def cleared(batch):
        days.clear()
        assert found(any_desk, batch) == []
        return days

    assert (list(cleared(4)), cleared(5)) == ([5], [])
    any_desk.record("account,type\nB,company")
    assert cleared(5) == []
    any_desk.correct(flat_prices("2025-03-04", "2025-03-04", rb2510=3480))
    assert cleared(6) == [4, 5]
    any_desk.correct("account,type,holder\nA,company,GROUP")
    assert cleared(7) == [3, 4, 5]
    ran = any_desk.run("verify", "--since", seal_of(any_desk, 7))
    assert (ran.status, "Checked 1 batches" in ran.out, "Up to batch 7, only" in ran.out) == (0, True, True)


def test_a_wrong_settlement_after_the_seal_is_caught(desk, monkeypatch):
    three_days(desk)
    desk.record(flat_prices("2025-03-06", "2025-03-06", rb2510=3490))
    with monkeypatch.context() as faulty:
        faulty.setattr(trading_book, "apply_rate", lambda *_: 100)
        desk.settle("2025-03-06")
    assert found(desk, 5) == [("recomputation", 7)]


def test_an_honest_delivery_passes_from_any_seal(desk):
    delivery(desk)
    assert [fault for row in desk.show("batches") for fault in found(desk, row["batch"])] == []


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        (f"UPDATE events SET state = {FIRST_STATE} WHERE batch = 5", ("seal", 5)),
        ("UPDATE batches SET operator = 'x' WHERE batch = 2", ("seal", 2)),
        ("DELETE FROM batches WHERE batch = 5", ("seal", 5)),
        ("UPDATE view_margin SET equity = 1 WHERE day = '2025-03-05'", ("projection", 5)),
        ("UPDATE events SET state = x'00' WHERE batch = 4 AND aggregate = 'account'", ("recomputation", 4)),
    ],
)
def test_an_edit_in_what_it_reads_is_found(desk, statement, finding):
    three_days(desk)
    noted = seal_of(desk, 4)
    run_sql(desk, statement)
    assert [(row["check"], row["batch"]) for row in desk.ledger.verify(since=noted)] == [finding]


def test_a_lost_seal_fails_and_a_pack_has_no_since(desk):
    three_days(desk)
    assert [row["check"] for row in desk.ledger.verify(since="a" * 64)] == ["noted_seal"]
    assert desk.run("verify", "pack.zip", "--since", "a" * 64).status == 2
