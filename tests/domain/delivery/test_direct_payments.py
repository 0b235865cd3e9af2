"""Agreements between an owner and a factory, and the exchange's advance."""

from tests.desk import picked
from tests.domain.delivery.books import book_total, charges, gains, refused, step, table
from tests.domain.warrant.mill import (
    DAY,
    DAY_16,
    TONNES,
    arranged,
    article,
    charge,
    each_product,
)

pytestmark = each_product


def test_a_sum_can_be_agreed_for_goods_still_unshipped_after_day_15_and_the_agreement_filed(book, product):
    name = "W1/late_shipment"
    book.record(table(*arranged(product=product), step(DAY, "ship", weight=40)))
    book.record(table(charge("2025-11-06", "agree", name, amount=7500), charge("2025-11-07", "file", name)))
    book.settle("2025-11-07")
    assert charges(book) == [("late_shipment", "Mill", "S", "7500.00")]
    assert (
        book.one("charges")["detail"]
        == f"agreed at 7,500.00 ({article(product, 38)}); filed with the exchange on 2025-11-07"
    )
    assert book.ledger.show("charges", as_of="2025-11-06").notes == [
        f"no filing with the exchange is recorded for the agreement on {name}"
    ]
    assert book.ledger.show("charges").notes == []
    assert "no agreement that awaits filing" in refused(book, table(charge("2025-11-10", "file", name)))


def test_no_sum_is_agreed_for_a_pickup_that_kept_to_its_plan(book, product):
    book.record(table(*arranged(product=product), step(DAY, "ship")))
    for day in ("2025-10-15", DAY_16):
        assert "there is no charge" in refused(
            book, table(charge(day, "agree", "W1/late_shipment", amount=1))
        )


def test_the_factorys_payment_repays_the_exchanges_advance(book, product):
    name, owed = "W1/late_shipment", 50 * TONNES[product]
    book.record(
        f"from_day,product,factory,capacity,guarantee\n2025-01-01,{product},Mill,900,{owed - 2000}",
        table(*arranged(product=product), step("2025-10-21", "ship")),
        table(
            charge("2025-10-22", "enforce", name),
            charge("2025-10-23", "pay", name, amount=1200),
            charge("2025-10-24", "pay", name),
        ),
    )
    book.settle("2025-10-24")
    seen = picked(book.show("charges", from_day="2025-10-22"), "status", "from_exchange")
    assert seen == [("paid", "2000.00"), ("paid", "800.00"), ("paid", "0.00")]
    assert (gains(book), book_total(book, "exchange_advances"), book_total(book, "factory_repayments")) == (
        {"S": owed},
        0,
        -2000,
    )
    assert book.ledger.verify() == []
