"""Bugs to plant in the product. Each is a plausible misreading of a rule."""

from decimal import Decimal

from steelclear.domain.account import account, trading_book
from steelclear.domain.account.lots import OpenLots
from steelclear.domain.contract import contract, period, rates
from steelclear.domain.delivery import defaults
from steelclear.domain.matching import forced_orders, order_book
from steelclear.domain.risk import quotas
from steelclear.domain.warrant.day import WarrantDay
from steelclear.ledger import draft
from steelclear.ledger.corrections import restating


def as_an_earlier_edition(patch, bug):
    """Has the product write as the edition before this one, with a bug that this edition has mended."""
    patch.setattr(draft, "EDITION", draft.EDITION - 1)
    patch.setenv("STEELCLEAR_WORKERS", "1")  # A worker's process would not have the bug.
    bug(patch)


def a_stage_a_day_late(patch):
    def late(life, day):
        return rates.stage_level(life, life.calendar.shift(day, -1))

    for module in (contract, period):
        patch.setattr(module, "stage_level", late)


def last_in_first_out(patch):
    first_in_first_out = OpenLots.close

    def close(holding, *arguments, **options):
        pools = (holding.older, holding.today)
        for pool in pools:
            pool.reverse()
        closed = first_in_first_out(holding, *arguments, **options)
        for pool in pools:
            pool.reverse()
        return closed

    patch.setattr(OpenLots, "close", close)


def both_sides_charged(patch):
    patch.setattr(trading_book, "charged", lambda exposures: [margin for *_, margin in exposures])


def a_general_quota_lasts_a_month_too_long(patch):
    patch.setattr(quotas, "_period", lambda phase: "near" if phase == "delivery_month" else "general")


def collateral_without_the_cash_cap(patch):
    patch.setattr(account, "usable_collateral", lambda _, lodged, cash, margin: min(lodged, margin))


def two_defaulters_pay_the_full_penalty(patch):
    charge = defaults._charge

    def in_full(book, name, kind, lots, _, rule):
        charge(book, name, kind, lots, Decimal("0.2"), rule)

    patch.setattr(defaults, "_charge", in_full)


def a_refund_at_the_price_of_the_day_recorded(patch):
    nearest = WarrantDay.nearest_month
    patch.setattr(
        WarrantDay, "nearest_month", lambda today, code, why, *_: nearest(today, code, why, today.day)
    )


def a_closure_counts_before_it_comes(patch):
    patch.setattr(WarrantDay, "life_so_far", WarrantDay.life)


def trades_at_the_ask(patch):
    patch.setattr(order_book, "trade_price", lambda bid, ask, last: ask)


def a_shortfall_forces_no_order(patch):
    lots_to_close = forced_orders._lots_to_close
    patch.setattr(forced_orders, "_lots_to_close", lambda *all_of: lots_to_close(*all_of[:-1], []))


def restate_passes_over_contracts(patch):
    replacements = restating.replacements

    def of_accounts(found):
        return replacements([(old, new) for old, new in found if (old or new).aggregate != "contract"])

    patch.setattr(restating, "replacements", of_accounts)
