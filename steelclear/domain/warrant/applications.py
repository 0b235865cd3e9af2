"""Arranging a factory pick-up: the owner's application, and the factory's confirmation."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from steelclear.domain.events import Breach
from steelclear.domain.money import tonnes, value_of_weight
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant import events, queue
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.inputs import Objection, PlanRecorded
from steelclear.domain.warrant.periods import confirm_by
from steelclear.domain.warrant.pickup import claims_on_part
from steelclear.domain.warrant.reference import PickupSiteListed, pickup_sites
from steelclear.domain.warrant.state import Goods, Pickup, WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import joined, say, term

# The rulebooks set no limit. A plan longer than this is a mistyped weight.
_LONGEST_PLAN_DAYS = 3660


def apply(warrant: Warrant, today: WarrantDay, told: PlanRecorded) -> Outcomes:
    goods, product = warrant.state.goods, today.product(warrant.product)
    rule = product.rules.application
    if goods.kind != "factory":
        cause = say(
            "warrant {warrant} is a warehouse's, and needs no application: use `collect`", warrant=warrant.id
        )
        raise Objection(cause)
    warrant.require_free(today, "drawn")
    if told.pickup_day is None:
        raise product.objection(say("an application must give its pickup_day"), rule)
    site = _chosen_site(today, goods, told.site)
    earliest = max(
        today.calendar.shift(told.day, rule.notice_working_days or 0),
        told.day + timedelta(site.notice_days if site else 0),
    )
    if told.pickup_day < earliest:
        cause = say(
            "an application of {day} can ask for {earliest} or later, not {pickup_day}",
            day=told.day,
            earliest=earliest,
            pickup_day=told.pickup_day,
        )
        today.object_to(product.objection(cause, rule))
    pickup = Pickup(
        applied=today.day,
        day=told.pickup_day,
        daily_kg=_daily_kg(goods, told.daily_kg or goods.weight_kg),
        site=told.site,
        base_site=site.base if site else None,
        unchecked=("pickup_site",) if site is None and (told.site or product.rules.pickup_sites) else (),
    )
    yield warrant.step(today, events.PickupApplied, status="applied", pickup=pickup)


def _chosen_site(today: WarrantDay, goods: Goods, name: str | None) -> PickupSiteListed | None:
    """Checked only where the ledger has been given the factory's sites."""
    sites, product = pickup_sites(today.reference, goods, today.day), today.product(goods.product)
    rule = product.rules.pickup_sites
    if sites and name not in sites and (rule or name):
        cause = say(
            "the application must choose a site of {site}: {names}",
            site=goods.site,
            names=joined(", ", sorted(sites)),
        )
        today.object_to(product.objection(cause, rule or product.rules.application))
    return sites.get(name or "")


def _daily_kg(goods: Goods, daily_kg: int) -> int:
    if daily_kg * _LONGEST_PLAN_DAYS < goods.weight_kg:
        cause = say("at {daily} t a day the pick-up would take over ten years", daily=tonnes(daily_kg))
        raise Objection(cause)
    return daily_kg


def _asked(state: WarrantState) -> Iterator[tuple[Hashable, str | None, int]]:
    if pickup := state.pickup:
        goods = state.goods
        yield (pickup.applied, goods.product, goods.site, pickup.site), state.account, goods.weight_kg


# One that was applied for today may have finished today, but not before.
_ASKED_KG = Tally(_asked, finished=lambda _name, _last: False)


def require_minimum(warrant: Warrant, today: WarrantDay) -> None:
    """A site's minimum is for all that an owner applies for that day, so it is checked after them all."""
    own, product = warrant.state, today.product(warrant.product)
    site = own.pickup and pickup_sites(today.reference, own.goods, today.day).get(own.pickup.site or "")
    if not site:
        return
    asked_kg = today.warrants.sums(_ASKED_KG)[today.day, site.product, site.factory, site.site][own.account]
    if asked_kg < site.minimum_kg:
        cause = say(
            "{site} ships at least {minimum} t, and {asked} t is asked for",
            site=site.site,
            minimum=tonnes(site.minimum_kg),
            asked=tonnes(asked_kg),
        )
        today.object_to(product.objection(cause, product.rules.application, may_be_early=True))


def confirm(warrant: Warrant, today: WarrantDay, told: PlanRecorded) -> Outcomes:
    """Delay is measured from the confirmed plan, so a factory that queues its owners owes them nothing."""
    asked, goods, product = warrant.state.pickup, warrant.state.goods, today.product(warrant.product)
    rule = product.rules.application
    if asked is None or warrant.status not in ("applied", "confirmed", "overdue"):
        cause = say(
            "warrant {warrant} is {status}, with no application to confirm",
            warrant=warrant.id,
            status=term(warrant.status, "status"),
        )
        raise product.objection(cause, rule, may_be_early=warrant.status == "active")
    if told.site not in (None, asked.site, goods.site):
        cause = say(
            "the application for warrant {warrant} did not choose {site}", warrant=warrant.id, site=told.site
        )
        raise Objection(cause)
    day = told.pickup_day or asked.day
    if day < told.day:
        raise Objection(say("the pick-up day {day} has passed: give the pickup_day that was agreed", day=day))
    agreed = replace(asked, day=day, daily_kg=_daily_kg(goods, told.daily_kg or asked.daily_kg))
    if warrant.status == "applied":
        yield from _confirm_first(warrant, today, told, asked, agreed)
    else:
        yield from _agree_again(warrant, today, told, agreed)


def _agree_again(warrant: Warrant, today: WarrantDay, told: PlanRecorded, agreed: Pickup) -> Outcomes:
    """The new plan is for what is left, and both sides start afresh. Charges already raised stand."""
    if not (told.pickup_day or told.daily_kg):
        cause = say(
            "the pick-up of warrant {warrant} is already confirmed: give the new pickup_day or daily",
            warrant=warrant.id,
        )
        raise Objection(cause)
    fresh = replace(
        agreed, prior_kg=agreed.moved_kg, owner_waits=False, missed_day=False, late_on=None, charged_to=None
    )
    claims = claims_on_part(warrant, today, fresh, today.day) if fresh.moved_kg else warrant.state.claims
    yield from queue.overbooked(warrant, today, fresh)
    yield warrant.step(today, events.PickupConfirmed, status="confirmed", pickup=fresh, claims=claims)


def _confirm_first(
    warrant: Warrant, today: WarrantDay, told: PlanRecorded, asked: Pickup, agreed: Pickup
) -> Outcomes:
    goods, product = warrant.state.goods, today.product(warrant.product)
    rule = product.rules.application
    if queue.is_queued(warrant, today, asked, agreed):
        agreed = replace(agreed, queued=today.day)
    yield from queue.overbooked(warrant, today, agreed)
    yield from late_confirmation(warrant, today, today.calendar.shift(today.day, -1))
    offered = told.offered_from or agreed.day
    if rule.offer_within_days and offered > asked.day + timedelta(rule.offer_within_days):
        detail = recorded(
            "late_offer", warrant=warrant.id, offered=offered, days=rule.offer_within_days, asked=asked.day
        )
        yield Breach("late_offer", warrant.owner(), None, detail, product.cite(rule))
    yield warrant.step(today, events.PickupConfirmed, status="confirmed", pickup=agreed)
    if site := pickup_sites(today.reference, goods, asked.applied).get(asked.site or ""):
        fen = value_of_weight(site.premium_fen, goods.weight_kg)
        detail = recorded(
            "site_premium", price_fen=site.premium_fen, weight_kg=goods.weight_kg, site=site.site
        )
        yield Owed(warrant.state, "site_premium", fen, detail, product.rules.pickup_sites or rule)


def late_confirmation(warrant: Warrant, today: WarrantDay, close: date) -> Iterator[Breach]:
    """For an application that was still unconfirmed at that close."""
    pickup, product = warrant.state.pickup, today.product(warrant.product)
    if pickup and close >= (due := confirm_by(product.rules, pickup, today.calendar)):
        detail = recorded("late_confirmation", warrant=warrant.id, due=due)
        yield Breach(
            "late_confirmation", warrant.owner(), None, detail, product.cite(product.rules.application)
        )
