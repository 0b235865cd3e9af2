"""Liquidation, forced reduction and forecasts."""

from __future__ import annotations

import re
from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import SELECTION, Commands, add_as_of, add_known_at, add_selection, options
from steelclear.cli.terminal import emit, say_seal, tell
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger

# What a person reads of a plan. The other formats add what makes it a trades file.
_PLAN_ON_SCREEN = (
    *("trading_day", "account", "contract", "side", "purpose", "lots", "price"),
    *("available_after", "reason", "detail", "rule"),
)


def register(commands: Commands) -> None:
    liquidate = commands.add("liquidate", say("propose the closes that cure calls and breaches"), _liquidate)
    add_as_of(liquidate)
    add_known_at(liquidate)
    add_selection(liquidate)

    reduce = commands.add("reduce", say("preview or book a forced reduction"), _reduce)
    reduce.add_argument("contract", metavar="CONTRACT")
    reduce.add_argument("--day", required=True, help=say("the locked day whose close it is based on"))
    reduce.add_argument(
        "--orders", required=True, metavar="FILE", help=say("unfilled closes: account, side, lots")
    )
    reduce.add_argument("--price", help=say("the limit price, if the ledger cannot work it out"))
    add_known_at(reduce)
    reduce.add_argument("--book", action="store_true", help=say("record the fills and the working"))
    reduce.add_argument(
        "--correct", action="store_true", help=say("replace a reduction that was booked before")
    )
    reduce.add_argument("--reason", metavar="TEXT", help=say("kept with the batch; a correction needs one"))

    forecast = commands.add("forecast", say("margin and limits over the coming trading days"), _forecast)
    forecast.add_argument(
        "--days", type=int, default=10, metavar="N", help=say("trading days ahead (default: 10)")
    )
    forecast.add_argument(
        "--move",
        action="append",
        default=[],
        metavar="[CODE=]RATE",
        help=say("a price move on the first day, such as -5%% or rb2510=0.02; may be repeated"),
    )
    # Or argparse takes -5% for an option.
    forecast._negative_number_matcher = re.compile(r"-[0-9.]")
    add_as_of(forecast)
    add_known_at(forecast)
    add_selection(forecast)


def _liquidate(ledger: Ledger, args: Namespace) -> None:
    plan = ledger.liquidate(**options(args, "as_of", "known_at", *SELECTION))
    emit(plan.only(*_PLAN_ON_SCREEN) if args.format == "table" else plan, args)


def _reduce(ledger: Ledger, args: Namespace) -> None:
    names = ("day", "orders", "price", "known_at", "book", "correct", "reason")
    reduced = ledger.reduce(args.contract, **options(args, *names))
    emit(reduced.rows, args)
    if args.book:
        say_seal(reduced.batch, reduced.seal, args)
    else:
        tell(say("A preview: nothing was recorded. --book records it."), args)


def _forecast(ledger: Ledger, args: Namespace) -> None:
    moves = {scope.lower(): rate for scope, _, rate in (each.rpartition("=") for each in args.move)}
    if len(moves) < len(args.move):
        raise Refused(say("--move is given twice for the same contracts"))
    names = ("days", "as_of", "known_at", *SELECTION)
    emit(ledger.forecast(move=moves, **options(args, *names)), args)
