"""The quick, seeded share of the simulation. `python -m tests.model` is the longer run."""

import pytest

from tests.conftest import SHARED
from tests.model import bugs
from tests.model.comparison import Disagreement
from tests.model.pickup_story import PickupStory
from tests.model.practice_story import PracticeStory
from tests.model.simulation import Simulation

# One book both passes and fails with each planted bug, so that the bug is what fails it.
SEED = 30


def assert_eventful(counts):
    """A story in which little happened would prove little."""
    for kind in ("resends", "refusals", "restarts", "rebuilds", "replays of an earlier batch"):
        assert counts[kind], kind
    for kind in ("breaches: margin_call", "deliveries: delivered", "warrants: active"):
        assert counts[kind], kind
    assert sum(count for kind, count in counts.items() if kind.startswith("corrections: ")) >= 5


def test_a_random_book_on_sqlite_agrees_with_the_model_on_real_prices_if_they_are_here(tmp_path):
    price_folder = SHARED / "prices" if SHARED.is_dir() else None
    assert_eventful(Simulation(9, tmp_path, price_folder=price_folder).run())


def test_a_random_book_on_postgresql_agrees_with_the_model_through_locked_days(tmp_path, postgres_url):
    counts = Simulation(SEED, tmp_path, postgres_url).run()
    assert_eventful(counts)
    assert counts["locked days"]
    for kind in ("breaches: large_trader", "quotas: approved", "deliveries: defaulted", "warrants: lodged"):
        assert counts[kind], kind


def test_random_pick_ups_agree_with_the_model(tmp_path):
    counts = Simulation(1, tmp_path, story=PickupStory).run()
    for kind in ("late_collection", "uncollected", "late_shipment", "termination"):
        assert counts[f"charges: {kind}"], kind


def test_a_random_contest_agrees_with_the_model_once_an_earlier_editions_days_are_restated(tmp_path):
    counts = Simulation(1, tmp_path, story=PracticeStory).run(earlier_bug=bugs.a_stage_a_day_late)
    for kind in ("forced orders", "orders: filled", "orders: rejected", "restatements of wrong results"):
        assert counts[kind], kind


@pytest.mark.parametrize(
    ("plant", "view", "column"),
    [
        (bugs.a_stage_a_day_late, "contracts", "margin_rate"),
        (bugs.last_in_first_out, "margin", "realised_pnl"),
        (bugs.both_sides_charged, "margin", "margin"),
    ],
)
def test_the_simulation_catches_a_planted_bug(tmp_path, monkeypatch, plant, view, column):
    plant(monkeypatch)
    with pytest.raises(Disagreement) as caught:
        Simulation(SEED, tmp_path).run()
    assert caught.value.view == view
    assert column in caught.value.columns
