"""The exchange's notices that the package holds."""

import tomllib
from datetime import date
from decimal import Decimal

from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.rulebooks.base import Rate, Section, Standing, Yuan
from steelclear.rulebooks.loading import PACKAGED


class Levels(Section):
    of: str  # products or contracts, separated by spaces
    price_limit: Rate | None = None
    hedge_margin_rate: Rate | None = None
    margin_rate: Rate | None = None
    fee_rate: Rate | None = None
    fee_per_lot: Yuan | None = None
    close_today_fee_rate: Rate | None = None
    close_today_fee_per_lot: Yuan | None = None
    hedge_fee_factor: Rate | None = None
    delivery_fee_per_tonne: Yuan | None = None


class Announcement(Section):
    source: str
    standing: Standing = "reported"
    from_day: date
    until_day: date | None = None
    listed_only: bool = False
    until_unlocked: bool = False
    levels: tuple[Levels, ...]


class Published(Section):
    gathered_through: date
    announcements: tuple[Announcement, ...]


def has_published_rates(profile: str) -> bool:
    return (PACKAGED / "notices" / f"{profile}.toml").exists()


def published_rates(profile: str) -> Published:
    if not has_published_rates(profile):
        raise Refused(say("the {profile} market has no published rates", profile=profile))
    text = (PACKAGED / "notices" / f"{profile}.toml").read_text(encoding="utf-8")
    return Published.model_validate(tomllib.loads(text, parse_float=Decimal))
