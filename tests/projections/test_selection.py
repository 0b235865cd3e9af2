"""Any selection of any view is the whole view, filtered. All data are made up."""

import random

import pytest

from steelclear import NotFound
from steelclear.cli.main import main
from steelclear.projections import selection
from steelclear.projections.catalogue import VIEWS
from tests.desk import TRADES, Desk, flat_prices
from tests.web.pages import client_of

# Account G shares its name with a holder. Holder H and member M2 have no account of their own name.
ACCOUNTS = """
account,type,holder,member
G,company,G,M1
G2,company,G,M2
A,company,H,M1
B,company,H,M2
C'%s,person,,M2
M1,broker,,
LONE,company,,
"""


def trade(desk):
    names = ("G", "G2", "A", "B", "C'%s", "LONE")
    fills = [
        f"2025-08-{day},{n},{name},{code},buy,open,{price},{lots}"
        for day in (28, 29)
        for name in names
        for n, (code, price, lots) in enumerate(
            [("rb2510", 3000, 1500), ("rb2509", 3000, 7), ("ss2510", 13000, 1)], 1
        )
    ]
    desk.record(
        ACCOUNTS,
        "\n".join([TRADES, *fills]),
        "trading_day,account,amount\n2025-08-28,A,90000000\n2025-08-29,G2,5\n2025-09-01,C'%s,6",
        "from_day,account,product,fee_per_lot\n2025-08-28,,,1\n2025-08-28,A,rb,2\n2025-08-29,G2,rb2509,3\n"
        "2025-09-01,,ss,4\n2026-01-05,B,,5",
        "from_day,product,price_limit\n2025-08-28,rb,6%\n2025-08-29,rb2510,7%\n2026-01-05,ss,8%",
        flat_prices("2025-08-28", "2025-09-01", rb2510=3000, rb2509=3000, ss2510=13000),
    )
    desk.settle("2025-09-01")
    return desk


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("office")) as desk:
        yield trade(desk)


def belongs(view, row, chosen, options):
    """Worked out from the accounts view alone."""
    accounts, holders = {each["account"] for each in chosen}, {each["holder"] for each in chosen}
    firms = holders | set.intersection(*(set(options[o]) for o in options if o != "contract"))
    if view in ("breaches", "episodes"):
        whose = {
            "over_limit": holders | firms,
            "over_next_limit": holders | firms,
            "large_trader": holders | firms,
            "over_quota": holders,
            "self_trades": holders,
        }
        is_members = "reserve" in row["kind"]
        return row["subject"] in (firms if is_members else whose.get(row["kind"], accounts))
    if view == "members":
        return row["member"] in {each["member"] for each in chosen}
    if "holder" in row and "account" not in row:
        return row["holder"] in (firms if row.get("holder_type") == "broker" else holders)
    # Terms that name no account are everyone's.
    return row["account"] in accounts if row["account"] else bool(accounts)


def covers(view, row, contract):
    if view in ("terms", "notices") and not row["contract"]:
        return row["product"] in (None, contract[:2])
    return row["contract"] == contract


@pytest.mark.parametrize("ledger", ["office", "demo"])
@pytest.mark.parametrize("view", sorted(VIEWS.keys() - {"events", "batches", "deadlines"}))
def test_a_selection_is_the_whole_view_filtered(request, ledger, view):
    desk, chance = request.getfixturevalue(ledger), random.Random(view)
    register = desk.show("accounts")
    days = {} if view == "accounts" else {"from_day": "2025-08-28"}
    whole, columns = desk.show(view, **days), desk.ledger.show(view, limit=0).columns
    names = {o: sorted({each[o] for each in register if each[o]}) for o in ("account", "holder", "member")}
    names = names if {"account", "holder", "member", "subject"} & set(columns) else {}
    names |= {"contract": ["rb2509", "rb2510", "ss2510"]} if "contract" in columns else {}
    for _ in range(12):
        options = {
            o: chance.sample(some, min(len(some), chance.randint(1, 3)))
            for o, some in names.items()
            if some and chance.random() < 0.5
        }
        whose = [o for o in options if o != "contract"]
        chosen = [each for each in register if all(each[o] in options[o] for o in whose)]
        expected = [
            row
            for row in whole
            if (not whose or belongs(view, row, chosen, options))
            and ("contract" not in options or any(covers(view, row, each) for each in options["contract"]))
        ]
        assert desk.show(view, **days, **options) == expected, options


def test_deadlines_and_events_of_several_accounts_add_up(office):
    for view in ("deadlines", "events"):
        each = [row for name in ("A", "LONE") for row in office.show(view, account=name)]
        both = office.show(view, account=["A", "LONE"])
        assert {str(row) for row in both} == {str(row) for row in each} != set()


def test_events_of_an_account_and_a_contract_are_those_that_name_both(office):
    rows = office.show("events", account="LONE", contract="ss2510")
    assert {(row["type"], row["subject"]) for row in rows} == {
        ("FillsRecorded", "LONE"),
        ("DaySettled", "LONE"),
    }


@pytest.mark.parametrize("view", ["margin", "fills", "calls", "breaches"])
def test_a_name_that_is_only_a_holders_or_a_members_means_its_accounts(office, view):
    def shown(**options):
        return office.show(view, "2025-08-29", **options)

    assert shown(account="H") == shown(account=["A", "B"]) != []
    assert shown(account="M2") == shown(member="M2") != []


def test_an_accounts_breaches_leave_out_another_account_with_its_holders_name(office):
    found = {(row["kind"], row["subject"]) for row in office.show("breaches", account="G2")}
    assert {("margin_call", "G2"), ("over_limit", "G")} <= found
    assert ("margin_call", "G") not in found


def test_a_long_list_of_names_stays_text(any_desk, monkeypatch):
    monkeypatch.setattr(selection, "_MOST_BOUND", 1)
    assert [row["account"] for row in trade(any_desk).show("margin", member="M2")] == ["B", "C'%s", "G2"]


@pytest.mark.parametrize("option", ["account", "holder", "member"])
def test_an_unknown_name_is_refused_and_an_empty_list_selects_nothing(office, option):
    with pytest.raises(NotFound, match=f"there is no {option} Z"):
        office.show("margin", **{option: ["M1", "Z"]})
    assert office.show("margin", **{option: []}) == []


@pytest.mark.parametrize(
    ("view", "option"),
    [
        ("journal", "contract"),
        ("ranking", "contract"),
        ("contracts", "holder"),
        ("batches", "member"),
        ("cash", "contract"),
        ("corrections", "contract"),
        ("prices", "holder"),
        ("notices", "member"),
    ],
)
def test_an_option_that_a_view_cannot_apply_is_refused(office, view, option):
    with pytest.raises(NotFound, match="cannot be narrowed"):
        office.show(view, "2025-09-01", **{option: "rb2510" if option == "contract" else "M1"})


def test_the_command_line_and_the_api_take_each_option_again_and_again(office):
    ran = office.run("show", "margin", "--holder", "G", "--holder", "H", "--member", "M1", "--format", "json")
    assert [row["account"] for row in ran.rows] == ["A", "G"]
    with client_of(office) as client:
        assert client.get("/api/v1/views/margin?holder=G&holder=H&member=M1").json() == ran.rows


def test_an_option_that_takes_one_value_refuses_two(office):
    ran = office.run("show", "margin", "--known-at", "3", "--known-at", "4")
    assert (ran.status, "--known-at takes one value" in ran.err) == (2, True)
    assert office.run("show", "margin", "--as-of", "2025-08-28", "--to", "2025-08-29").status == 2
    with client_of(office) as client:
        for path in ("/api/v1/views/margin?known_at=3&known_at=4", "/account?account=A&account=B"):
            assert client.get(path).status_code == 400


def test_liquidate_and_forecast_select_as_views_do(office):
    for command in (office.ledger.liquidate, office.ledger.forecast):
        expected = [row for row in command() if row["account"] in ("B", "G2")]
        assert command(account=["G2", "B"]) == expected != []
        assert {row["account"] for row in command(holder=["G", "H"], member="M2")} == {"B", "G2"}


def test_diff_finds_a_corrected_fill_by_holder_and_by_account_with_contract(desk):
    first = trade(desk).ledger.show("batches")[-1]["batch"]
    desk.correct(f"{TRADES}\n2025-08-28,1,A,rb2510,buy,open,3001,1500")
    for options in (
        {"account": "H"},
        {"account": "A", "contract": "rb2510"},
        {"contract": "rb2510"},
        {"account": ["A", "LONE"]},
    ):
        for day in ("2025-08-28", "2025-09-01"):
            changes = desk.ledger.diff(between=(first, first + 1), as_of=day, **options)
            assert (3000, 3001) in [(row["before"], row["after"]) for row in changes], (options, day)
    assert desk.ledger.diff(between=(first, first + 1), account="A", contract="ss2510") == []


def test_a_note_counts_the_fills_beyond_the_last_settled_day(desk):
    trade(desk).record(
        f"{TRADES}\n2025-09-02,1,A,rb2510,buy,open,3000,1\n2025-09-03,1,B,rb2510,buy,open,3000,1"
    )
    assert desk.ledger.show("fills", from_day="2025-08-28").notes[-1].startswith("2 more fills lie")
    assert desk.ledger.show("fills", account="B").notes[-1].startswith("1 more fill lies")
    assert desk.ledger.show("fills", account="LONE").notes == []
    assert [row["account"] for row in desk.show("fills", "2025-09-03", from_day="2025-09-02")] == ["A", "B"]


def test_a_note_says_that_a_day_was_not_used(office):
    assert "not used" in office.ledger.show("batches", from_day="2025-08-29").notes[0]
    assert (
        "only for a day on which it changed" in office.ledger.show("accounts", from_day="2025-08-29").notes[0]
    )


def test_an_option_before_the_command_that_another_overrides_is_noted(office, capsys):
    main(["--db", "elsewhere.db", "show", "margin", "--db", office.db])
    assert "--db before the command was not used" in capsys.readouterr().err
    main(["--db", office.db, "show", "margin", "--db", office.db])
    assert "not used" not in capsys.readouterr().err
