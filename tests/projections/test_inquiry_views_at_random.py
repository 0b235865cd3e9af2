"""On random books, each view for an inquiry equals a plain recomputation from the other views."""

import random
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby

import pytest

from steelclear.projections.inquiries import holders
from tests.desk import TRADES, flat_prices, trading_days

DAYS = trading_days("2025-09-26", "2025-10-14")
HOLDER = {"A": "H", "B": "H", "C": "H", "D": "K", "E": "K", "H": "L"}
CONTRACTS = ("rb2601", "rb2605")
TIMES = [f"{hour}:{minute:02}:00" for hour in ("21", "22", "09", "14") for minute in range(0, 60, 5)]
HEADING = f"{TRADES},purpose,time"


def random_fills(chance):
    held, fills = Counter(), []
    for day in DAYS:
        today = Counter()
        for number, time in enumerate(sorted(chance.sample(TIMES, 24), key=TIMES.index), 1):
            contract, lots = chance.choice([*CONTRACTS, CONTRACTS[0]]), chance.randint(1, 3)
            among = chance.choice(["ABC", "ABCDEH"])
            for side in chance.choice([["buy"], ["sell"], ["buy", "sell"], ["buy", "sell"]]):
                account, purpose = chance.choice(among), "hedge" if chance.random() < 0.05 else "general"
                closes = account, contract, "short" if side == "buy" else "long", purpose
                if held[closes] >= lots:
                    held[closes] -= lots
                    offset = "close"
                elif today[closes] >= lots and chance.random() < 0.7:
                    today[closes] -= lots
                    offset = "close_today"
                else:
                    today[account, contract, "long" if side == "buy" else "short", purpose] += lots
                    offset = "open"
                fills.append([day, number, account, contract, side, offset, 3000, lots, purpose, time])
                if account == "H" and day == DAYS[3]:
                    fills[-1][-1] = ""
        held += today
    return fills


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)])


def position_of(fill):
    is_long = (fill["side"] == "buy") == (fill["offset"] == "open")
    return HOLDER[fill["account"]], fill["contract"], "long" if is_long else "short"


def lots_by_day(positions, purposes=("general", "hedge")):
    lots = Counter()
    for row in positions:
        if row["purpose"] in purposes:
            lots[row["trading_day"], HOLDER[row["account"]], row["contract"], row["side"]] += row["lots"]
    return lots


def plain_peaks(fills, positions, days):
    lots = lots_by_day(positions)
    for key in sorted({key[1:] for key in lots if key[0] in days} | set(map(position_of, fills))):
        own, closes = [each for each in fills if position_of(each) == key], [lots[day, *key] for day in days]
        highest = None
        if all(each["time"] for each in own):
            held = highest = lots[DAYS[DAYS.index(days[0]) - 1], *key] if days[0] != DAYS[0] else 0
            for day, time in ((day, time) for day in days for time in TIMES):
                then = [each for each in own if (each["trading_day"], each["time"]) == (day, time)]
                held += sum(each["lots"] * (1 if each["offset"] == "open" else -1) for each in then)
                highest = max(highest, held)
        traded = (sum(each["lots"] for each in own if each["side"] == side) for side in ("buy", "sell"))
        peak_day = days[closes.index(max(closes))] if max(closes) else None
        yield *key, max(closes), peak_day, closes[-1], *traded, highest


def plain_self_trades(fills):
    def terms(fill):
        rest = (fill[name] for name in ("contract", "trade_id", "price", "lots"))
        return fill["trading_day"], HOLDER[fill["account"]], *rest

    sellers = {terms(each): each["account"] for each in fills if each["side"] == "sell"}
    buys = (each for each in fills if each["side"] == "buy" and terms(each) in sellers)
    return [(*terms(each), each["account"], sellers[terms(each)]) for each in buys]


def plain_largest(positions, day):
    lots, hedges = lots_by_day(positions), lots_by_day(positions, ["hedge"])
    for (its_day, holder, contract, side), own in lots.items():
        if its_day == day:
            every = [count for key, count in lots.items() if (key[0], *key[2:]) == (day, contract, side)]
            share = (Decimal(own) / sum(every)).quantize(Decimal("0.0001"), ROUND_HALF_UP)
            rank = 1 + sum(count > own for count in every)
            yield contract, side, rank, holder, own, hedges[day, holder, contract, side], str(share)


def plain_episodes(breaches, days):
    found = {(row["trading_day"], row["kind"], row["subject"], row["contract"]) for row in breaches}
    known = [day for day in DAYS if day <= days[-1]]
    for key in {each[1:] for each in found}:
        for in_breach, run in groupby(known, lambda day, key=key: (day, *key) in found):
            if in_breach and (run := list(run))[-1] >= days[0]:
                yield *key, run[0], run[-1], len(run), next((day for day in known if day > run[-1]), None)


def plain_corrections(desk, batches, days, accounts):
    """Every correction here changes a fill's price, and so the account's equity from that day on."""

    def rows(batch):
        options = {"from_day": DAYS[0], "known_at": batch, "account": accounts}
        return {tuple(row.values()) for view in ("fills", "margin") for row in desk.show(view, **options)}

    for batch in batches:
        changed = rows(batch) ^ rows(batch - 1)
        if (reached := {row[0] for row in changed}).intersection(days):
            yield batch, min(reached), max(reached), len({row[1] for row in changed})


def compare(desk, chance, known_at, corrections):
    first, last = sorted(chance.choices(range(len(DAYS)), k=2))
    days = DAYS[first : last + 1]

    def source(view, since=DAYS[0]):
        return desk.show(view, days[-1], from_day=since, known_at=known_at)

    def shown(view, since=days[0], **options):
        return [
            tuple(row.values())
            for row in desk.show(view, days[-1], from_day=since, known_at=known_at, **options)
        ]

    fills, positions, breaches = source("fills", days[0]), source("positions"), source("breaches")
    assert shown("peaks") == list(plain_peaks(fills, positions, days)) != []
    assert Counter(shown("self_trades")) == Counter(plain_self_trades(fills)) != {}
    assert shown("largest", None) == sorted(plain_largest(positions, days[-1])) != []
    assert Counter(shown("episodes")) == Counter(plain_episodes(breaches, days)) != {}
    counts = Counter(trade[:3] for trade in plain_self_trades(source("fills")))
    flagged = [
        (row["trading_day"], row["subject"], row["contract"])
        for row in breaches
        if row["kind"] == "self_trades"
    ]
    assert flagged == sorted(key for key, count in counts.items() if count >= 5)
    accounts = chance.choice([None, ["A", "B", "C"], ["D", "E"]])
    found = [(row[0], *row[5:]) for row in shown("corrections", account=accounts)]
    assert found == list(
        plain_corrections(desk, [each for each in corrections if each <= known_at], days, accounts)
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_views_equal_a_plain_recomputation_before_and_after_corrections(any_desk, seed, monkeypatch):
    monkeypatch.setattr(holders, "_ACCOUNT_DAYS_A_READ", 4)
    desk, chance = any_desk, random.Random(seed)
    fills = random_fills(chance)
    cash = [(day, name, chance.randint(1, 30_000)) for day in DAYS for name in HOLDER]
    desk.record(
        table("account,type,holder", ((name, "company", holder) for name, holder in HOLDER.items())),
        table("trading_day,account,amount", cash),
        table(HEADING, fills),
        flat_prices(DAYS[0], DAYS[-1], **dict.fromkeys(CONTRACTS, 3000)),
    )
    desk.settle(DAYS[-1])
    settled, corrections = desk.show("batches")[-1]["batch"], []
    assert "self_trades" in {row["kind"] for row in desk.show("breaches", from_day=DAYS[0])}
    compare(desk, chance, settled, corrections)
    for step in (1, 2, 4):
        changed = [
            [*fill[:6], 3000 + step * 10**n, *fill[7:]] for n, fill in enumerate(chance.sample(fills, 2))
        ]
        late = [chance.choice(DAYS), 100 + step, chance.choice("ADH"), CONTRACTS[0], "buy", "open", 3000, 9]
        corrections.append(desk.correct(table(HEADING, [*changed, [*late, "general", TIMES[-1]]])).batch)
        compare(desk, chance, corrections[-1], corrections)
    for known_at in (settled, corrections[0]):
        compare(desk, chance, known_at, corrections)
