"""Arranging a factory pick-up: the owner's application, and the factory's confirmation."""

from dataclasses import replace
from datetime import date, timedelta

from steelclear.domain.delivery.book import Business
from steelclear.domain.delivery.charges import charge_pickup
from steelclear.domain.money import price, tonnes, value_of_weight
from steelclear.domain.warrant import events
from steelclear.domain.warrant.inputs import Objection, PlanRecorded
from steelclear.domain.warrant.periods import confirm_by
from steelclear.domain.warrant.reference import PickupSiteListed, pickup_sites
from steelclear.domain.warrant.state import Pickup
from steelclear.domain.warrant.warrant import Warrant


def apply(warrant: Warrant, told: PlanRecorded) -> None:
    business, goods, rule = warrant.business, warrant.state.goods, warrant.rules.application
    if goods.kind != "factory":
        raise Objection(f"warrant {warrant.name} is a warehouse's, and needs no application: use `collect`")
    warrant.require_free("drawn")
    if told.pickup_day is None:
        raise warrant.product.objection("an application must give its pickup_day", rule)
    site = _chosen_site(warrant, told.site)
    earliest = max(
        business.calendar.shift(business.day, rule.notice_working_days or 0),
        business.day + timedelta(site.notice_days if site else 0),
    )
    if told.pickup_day < earliest:
        cause = f"an application of {business.day} can ask for {earliest} or later, not {told.pickup_day}"
        raise warrant.product.objection(cause, rule)
    daily_kg = _plan(warrant, told.daily_kg or goods.weight_kg)
    pickup = Pickup(applied=business.day, day=told.pickup_day, daily_kg=daily_kg, site=told.site)
    warrant.record(events.PickupApplied, replace(warrant.state, status="applied", pickup=pickup))


def _chosen_site(warrant: Warrant, name: str | None) -> PickupSiteListed | None:
    """Checked only where the ledger has been given the factory's sites."""
    sites = pickup_sites(warrant.business.reference, warrant.state.goods, warrant.business.day)
    rule = warrant.rules.pickup_sites
    if sites and name not in sites and (rule or name):
        cause = (
            f"the application must choose a site of {warrant.state.goods.site}: {', '.join(sorted(sites))}"
        )
        raise warrant.product.objection(cause, rule or warrant.rules.application)
    return sites.get(name or "")


def _plan(warrant: Warrant, daily_kg: int) -> int:
    rule = warrant.rules.late_collection
    if daily_kg * (rule.grace_days + 1) < warrant.state.goods.weight_kg:
        cause = f"at {tonnes(daily_kg)} t a day the pick-up would not end within {rule.grace_days} days"
        raise warrant.product.objection(cause, rule)
    return daily_kg


def require_minimum(business: Business, name: str) -> None:
    """A site's minimum is for all that an owner applies for that day, so it is checked after them all."""
    warrant, own = Warrant(business, name), business.warrants[name]
    if own.pickup is None or (site := _chosen_site(warrant, own.pickup.site)) is None:
        return
    asked_kg = sum(
        each.goods.weight_kg
        for each in business.warrants.values()
        if each.pickup
        and (each.pickup.applied, each.pickup.site) == (business.day, site.site)
        and (each.account, each.goods.product, each.goods.site) == (own.account, site.product, site.factory)
    )
    if asked_kg < site.minimum_kg:
        cause = (
            f"{site.site} ships at least {tonnes(site.minimum_kg)} t, and {tonnes(asked_kg)} t is asked for"
        )
        raise warrant.product.objection(cause, warrant.rules.application, may_be_early=True)


def confirm(warrant: Warrant, told: PlanRecorded) -> None:
    """Delay is measured from the confirmed plan, so a factory that queues its owners owes them nothing."""
    business, asked, rule = warrant.business, warrant.state.pickup, warrant.rules.application
    if asked is None or warrant.state.status != "applied":
        cause = f"warrant {warrant.name} is {warrant.state.status}, with no application to confirm"
        raise warrant.product.objection(cause, rule, may_be_early=warrant.state.status == "active")
    if told.site not in (None, asked.site, warrant.state.goods.site):
        raise Objection(f"the application for warrant {warrant.name} did not choose {told.site}")
    day = told.pickup_day or asked.day
    if day < business.day:
        raise Objection(f"the pick-up day {day} has passed: give the pickup_day that was agreed")
    agreed = replace(asked, day=day, daily_kg=_plan(warrant, told.daily_kg or asked.daily_kg))
    _flag_if_unconfirmed_by(warrant, asked, business.calendar.shift(business.day, -1))
    offered = told.offered_from or day
    if rule.offer_within_days and offered > asked.day + timedelta(rule.offer_within_days):
        detail = (
            f"warrant {warrant.name}: the factory offered {offered}, "
            f"more than {rule.offer_within_days} days after the {asked.day} asked for"
        )
        business.flag(warrant.owner, "late_offer", None, detail, warrant.product.cite(rule))
    warrant.record(events.PickupConfirmed, replace(warrant.state, status="confirmed", pickup=agreed))
    goods = warrant.state.goods
    if site := pickup_sites(business.reference, goods, asked.applied).get(asked.site or ""):
        fen = value_of_weight(site.premium_fen, goods.weight_kg)
        detail = f"{price(site.premium_fen)} × {tonnes(goods.weight_kg)} t at {site.site}"
        charge_pickup(
            business, warrant.state, "site_premium", fen, detail, warrant.rules.pickup_sites or rule
        )


def flag_unconfirmed(business: Business) -> None:
    for state in business.warrants_that_are("applied"):
        if state.pickup:
            _flag_if_unconfirmed_by(Warrant(business, state.warrant), state.pickup, business.day)


def _flag_if_unconfirmed_by(warrant: Warrant, pickup: Pickup, close: date) -> None:
    due = confirm_by(warrant.rules, pickup, warrant.business.calendar)
    if close >= due:
        detail = f"warrant {warrant.name}: the factory had to confirm the pick-up by {due}"
        rule = warrant.product.cite(warrant.rules.application)
        warrant.business.flag(warrant.owner, "late_confirmation", None, detail, rule)
