"""The quick, seeded share of the simulation. `python -m tests.model` is the longer run."""

import pytest

from steelclear.domain.account import trading_book
from steelclear.domain.account.lots import OpenLots
from steelclear.domain.contract import contract, period, rates
from tests.conftest import SHARED
from tests.model.simulation import Disagreement, Simulation

# One book both passes and fails with each planted bug, so that the bug is what fails it.
SEED = 30


def assert_eventful(counts):
    """A story in which little happened would prove little."""
    for kind in ("resends", "refusals", "restarts", "rebuilds", "replays of an earlier batch", "warrants"):
        assert counts[kind], kind
    for kind in ("findings: margin_call", "deliveries: delivered"):
        assert counts[kind], kind
    assert sum(count for kind, count in counts.items() if kind.startswith("corrections: ")) >= 5


def test_a_random_book_on_sqlite_agrees_with_the_model_on_real_prices_if_they_are_here(tmp_path):
    price_folder = SHARED / "prices" if SHARED.is_dir() else None
    assert_eventful(Simulation(9, tmp_path, price_folder=price_folder).run())


def test_a_random_book_on_postgresql_agrees_with_the_model_through_locked_days(tmp_path, postgres_url):
    counts = Simulation(SEED, tmp_path, postgres_url).run()
    assert_eventful(counts)
    assert counts["locked days"]
    assert counts["findings: over_limit"]


def a_stage_a_day_late(monkeypatch):
    def late(life, day):
        return rates.stage_level(life, life.calendar.shift(day, -1))

    for module in (contract, period):
        monkeypatch.setattr(module, "stage_level", late)


def last_in_first_out(monkeypatch):
    first_in_first_out = OpenLots.close

    def close(holding, *arguments, **options):
        pools = (holding.older, holding.today)
        for pool in pools:
            pool.reverse()
        closed = first_in_first_out(holding, *arguments, **options)
        for pool in pools:
            pool.reverse()
        return closed

    monkeypatch.setattr(OpenLots, "close", close)


def both_sides_charged(monkeypatch):
    monkeypatch.setattr(trading_book, "charged", lambda exposures: [margin for *_, margin in exposures])


@pytest.mark.parametrize(
    ("plant", "view", "column"),
    [
        (a_stage_a_day_late, "contracts", "margin_rate"),
        (last_in_first_out, "margin", "realised_pnl"),
        (both_sides_charged, "margin", "margin"),
    ],
)
def test_the_simulation_catches_a_planted_bug(tmp_path, monkeypatch, plant, view, column):
    plant(monkeypatch)
    with pytest.raises(Disagreement) as caught:
        Simulation(SEED, tmp_path).run()
    assert caught.value.view == view
    assert column in caught.value.columns
