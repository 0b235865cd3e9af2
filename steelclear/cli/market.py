"""Trading in the simulated market."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING

from steelclear.cli.clearing import report_settled
from steelclear.cli.commands import DONE, FOUND_SOMETHING, Commands, options
from steelclear.cli.terminal import emit, on_screen, one_row, progress_bar, say_seal
from steelclear.messages import N_, say

if TYPE_CHECKING:
    from steelclear import Ledger
    from steelclear.ledger.market.ordering import Answer


def register(commands: Commands) -> None:
    order = commands.add("order", say("place a limit order in the simulated market"), _order)
    order.add_argument("account", metavar="ACCOUNT")
    order.add_argument("contract", metavar="CONTRACT")
    order.add_argument("side", metavar="SIDE", help=say("buy or sell"))
    order.add_argument("offset", metavar="OFFSET", help=say("open, close (older lots) or close_today"))
    order.add_argument("--price", required=True)
    order.add_argument("--lots", required=True, metavar="N")
    order.add_argument("--order-id", metavar="ID", help=say("default: the account's next number that day"))
    _add_moment(order)

    cancel = commands.add("cancel-order", say("cancel what is left of an order"), _cancel)
    cancel.add_argument("account", metavar="ACCOUNT")
    cancel.add_argument("order_id", metavar="ORDER_ID")
    _add_moment(cancel)

    simulate = commands.add("simulate", say("let random traders trade, and settle each day"), _simulate)
    simulate.add_argument("contracts", nargs="+", metavar="CONTRACT")
    simulate.add_argument("--through", metavar="DAY", help=say("default: the last trading day"))
    simulate.add_argument("--seed", type=int, default=0, metavar="N", help=say("default: 0"))
    simulate.add_argument("--traders", type=int, default=10, metavar="N", help=say("default: 10"))
    simulate.add_argument("--price", help=say("the first price of a contract that has none"))


def _add_moment(parser: ArgumentParser) -> None:
    parser.add_argument("--day", help=say("default: the day that the market has reached"))
    parser.add_argument("--time", metavar="HH:MM:SS", help=say("default: that of the day's latest order"))


def _order(ledger: Ledger, args: Namespace) -> int:
    terms = args.account, args.contract, args.side, args.offset, args.price, args.lots
    return _report_order(ledger.order(*terms, order_id=args.order_id, day=args.day, time=args.time), args)


def _cancel(ledger: Ledger, args: Namespace) -> int:
    return _report_order(ledger.cancel_order(args.account, args.order_id, day=args.day, time=args.time), args)


def _report_order(answer: Answer, args: Namespace) -> int:
    table = one_row(asdict(answer))
    emit(table.only(*table.columns[:-2]) if on_screen(args) else table, args)
    say_seal(answer.batch, answer.seal, args)
    return FOUND_SOMETHING if answer.status == "rejected" else DONE


def _simulate(ledger: Ledger, args: Namespace) -> None:
    given = options(args, "through", "seed", "traders", "price")
    with progress_bar(say("trading")) as progress:
        settled = ledger.simulate(*args.contracts, **given, progress=progress)
    report_settled(N_("Traded and settled {count:,} trading day(s), {first} to {last}."), settled, args)
