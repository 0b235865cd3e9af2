"""The daily work: init, calendar, import, settle and show."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import (
    SELECTION,
    Commands,
    add_as_of,
    add_file_defaults,
    add_known_at,
    add_selection,
    options,
)
from steelclear.cli.terminal import (
    conclude,
    conclude_with,
    emit,
    on_screen,
    progress_bar,
    say_seal,
    tell,
    warn_of,
)
from steelclear.messages import N_, joined, say, say_marked, term, with_english
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger
    from steelclear.ledger.importing.pipeline import Imported
    from steelclear.ledger.settling import Settled

_PROFILES = ("shfe", "sim2009")
_VIEWS = (
    "accounts contracts margin positions fills cash prices terms notices limits breaches calls quotas "
    "members journal peaks episodes self_trades largest corrections "
    "warrants deliveries charges deadlines breaks closed_breaks reconciled orders market "
    "ranking events batches"
)

_SETTLED = N_("Settled {count:,} trading day(s), {first} to {last}.")


def register(commands: Commands) -> None:
    init = commands.add("init", say("create a ledger"), _init)
    init.add_argument(
        "--profile", choices=_PROFILES, default="shfe", help=say("the real market, or the practice one")
    )
    _add_extras(init)

    calendar = commands.add("calendar", say("a contract's dates, and its margin and limit steps"), _calendar)
    calendar.add_argument("contracts", nargs="+", metavar="CONTRACT")
    calendar.add_argument("--steps", action="store_true", help=say("one row for each step"))
    calendar.add_argument(
        "--profile", choices=_PROFILES, help=say("use these packaged rules, not the ledger's")
    )

    record = commands.add("import", say("record files or folders of any kind as one batch"), _import)
    record.add_argument("files", nargs="+", metavar="FILE")
    add_file_defaults(record)
    record.add_argument(
        "--open-accounts", action="store_true", help=say("open unknown accounts, as companies")
    )
    record.add_argument("--settle", metavar="DAY", help=say("then settle through this day"))
    _add_correction(record)
    adopt = commands.add(
        "adopt", say("take up this version's calendar, rulebooks and published rates"), _adopt
    )
    _add_extras(adopt)
    _add_correction(adopt)

    restate = commands.add("restate", say("take up what this edition would clear differently"), _restate)
    restate.add_argument("--reason", required=True, metavar="TEXT", help=say("kept with the batch"))
    restate.add_argument("--from", dest="from_day", metavar="DAY", help=say("leave earlier days as they are"))
    _add_dry_run(restate)

    settle = commands.add("settle", say("settle every trading day not yet settled"), _settle)
    settle.add_argument("--through", required=True, metavar="DAY")

    show = commands.add("show", say("a view at the close of a day"), _show)
    show.add_argument("view", metavar="VIEW", help=_views_help())
    add_as_of(show)
    add_known_at(show)
    show.add_argument(
        "--from", dest="from_day", metavar="DAY", help=say("every day from this one to --as-of")
    )
    show.add_argument("--to", dest="as_of", metavar="DAY", help=say("the same as --as-of"))
    add_selection(show)
    show.add_argument("--sort", metavar="COLUMN", help=say("write --sort=-COLUMN for the largest first"))
    show.add_argument("--limit", type=int, metavar="N", help=say("at most so many rows"))


def _views_help() -> str:
    *names, last = _VIEWS.split()
    glossed = (say("{name} ({term})", name=name, term=term(name, "view")) for name in (*names, last))
    return with_english(joined(", ", glossed), f"{', '.join(names)} or {last}")


def _add_extras(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--published-rates",
        action="store_true",
        help=say("charge the margins, limits and fees that the exchange announced"),
    )
    parser.add_argument(
        "--product", action="append", metavar="CODE", help=say("clear this product too: hc, hot-rolled coil")
    )


def _add_dry_run(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dry-run", action="store_true", help=say("show what would happen, and record nothing")
    )


def _add_correction(parser: ArgumentParser) -> None:
    _add_dry_run(parser)
    parser.add_argument("--correct", action="store_true", help=say("amend, cancel or restate settled days"))
    parser.add_argument("--reason", metavar="TEXT", help=say("kept with the batch; a correction needs one"))


def _init(ledger: Ledger, args: Namespace) -> None:
    receipt = ledger.init(args.profile, **options(args, "published_rates", "product"))
    done = say("Created a ledger for the {profile} market.", profile=args.profile)
    conclude_with(done, receipt, args, profile=args.profile)


def _calendar(ledger: Ledger, args: Namespace) -> None:
    table = ledger.calendar(*args.contracts, steps=args.steps, profile=args.profile)
    if on_screen(args) and not args.steps:
        dates = table.only("contract", "listed", "last_trading_day", "last_delivery_day", "provisional")
        emit(dates, args)
        print()
        table = ledger.calendar(*args.contracts, steps=True, profile=args.profile)
        table.notes = [note for note in table.notes if note not in dates.notes]
    emit(table, args)


def _import(ledger: Ledger, args: Namespace) -> None:
    names = ("day", "account", "dry_run", "open_accounts", "correct", "reason", "column", "ignore_column")
    if args.settle is None:
        _report_imported(ledger.import_files(*args.files, **options(args, *names)), args)
        return
    with progress_bar(say("settling")) as progress:
        imported = ledger.import_files(*args.files, **options(args, *names, "settle"), progress=progress)
    _report_imported(imported, args)
    if settled := imported.settled:
        tell(_said_of(_SETTLED, settled), args)
        say_seal(settled.batch, settled.seal, args)
        warn_of(settled.notes)


def _adopt(ledger: Ledger, args: Namespace) -> None:
    names = ("published_rates", "product", "dry_run", "correct", "reason")
    _report_imported(ledger.adopt(**options(args, *names)), args)


def _report_imported(imported: Imported, args: Namespace) -> None:
    files, changes = imported.files, imported.changes
    previews = args.dry_run and args.correct
    if on_screen(args):
        emit(files.only(*files.columns[:-2]), args)
        if previews and changes:
            print()
            emit(changes, args)
    else:
        emit(changes if previews else files, args)
        warn_of(files.notes if previews else ())
    if changes:
        subjects, first = len({row["subject"] for row in changes}), changes[0]["trading_day"]
        would = say(
            "Would restate {count:,} account(s) or contract(s) from {day}.", count=subjects, day=first
        )
        did = say("Restated {count:,} account(s) or contract(s) from {day}.", count=subjects, day=first)
        tell(would if args.dry_run else did, args)
    if args.dry_run:
        tell(say("Dry run: nothing was recorded."), args)
        return
    if not imported.added_a_batch:
        tell(say("Nothing new, so no batch was added."), args)
    say_seal(imported.batch, imported.seal, args)


def _restate(ledger: Ledger, args: Namespace) -> None:
    restated = ledger.restate(**options(args, "reason", "from_day", "dry_run"))
    if restated.changes or not on_screen(args):
        emit(restated.changes, args)
    else:
        warn_of(restated.changes.notes)
    results = restated.results
    if not results:
        tell(say("Nothing is outdated, so no batch was added."), args)
    elif args.dry_run:
        said = say("Would restate {results:,} result(s). Dry run: nothing was recorded.", results=results)
        tell(said, args)
    else:
        tell(say("Restated {results:,} result(s).", results=results), args)
    if not args.dry_run:
        say_seal(restated.batch, restated.seal, args)


def _settle(ledger: Ledger, args: Namespace) -> None:
    with progress_bar(say("settling")) as progress:
        settled = ledger.settle(args.through, progress=progress)
    report_settled(_SETTLED, settled, args)


def report_settled(template: str, settled: Settled, args: Namespace) -> None:
    days = settled.days
    first, last = (days[0], days[-1]) if days else (None, None)
    row = len(days), first, last, settled.batch, settled.seal
    result = Table(("days", "first_day", "last_day", "batch", "seal"), [row])
    conclude(_said_of(template, settled), result, args)
    warn_of(settled.notes)


def _said_of(template: str, settled: Settled) -> str:
    if not (days := settled.days):
        return say("Nothing to settle.")
    return say_marked(template, count=len(days), first=days[0], last=days[-1])


def _show(ledger: Ledger, args: Namespace) -> None:
    names = ("as_of", "known_at", *SELECTION, "from_day", "sort", "limit")
    emit(ledger.show(args.view, **options(args, *names)), args)
