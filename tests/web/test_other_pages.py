"""Warrants, breaks, orders, and the tables that are cut down in a large ledger."""

from tests.desk import TRADES, flat_prices
from tests.web.pages import client_of, links, rows, section


def test_a_warrant_leads_to_its_history_and_shows_a_corrected_weight(desk):
    issue = "trading_day,action,warrant,account,product,kind,weight,produced_from\n"
    issue += "2025-08-04,issue,W1,A,rb,warehouse,{},2025-07-20"
    desk.record("account,type\nA,company", issue.format(300))
    desk.settle("2025-08-05")
    desk.correct(issue.format(301.5))
    with client_of(desk) as client:
        answer = client.get("/delivery")
        assert rows(answer, "warrants")[0]["Weight"] == "301.500 was 300.000"
        history = client.get(
            next(link for link in links(section(answer, "warrants")) if "subject=W1" in link)
        )
        issued = [row["Status"] for row in rows(history, "events") if row["Event"] == "WarrantIssued"]
        assert issued == ["Superseded", "Believed"]
        assert rows(client.get("/"), "deadlines")[0]["Warrant"] == "W1"


def test_a_break_is_listed_until_it_is_closed(desk):
    fill = f"{TRADES}\n2025-08-04,1,A,rb2510,buy,open,{{}},2".format
    desk.record("account,type\nA,company", fill(3090), flat_prices("2025-08-04", "2025-08-04", rb2510=3000))
    desk.settle("2025-08-04")
    assert desk.run("reconcile", desk.file(fill(3009)), "--record").status == 1
    assert desk.run("close-break", "1", "--note", "their mistake").status == 0
    with client_of(desk) as client:
        for path in ("/", "/reconciliation"):
            (found,) = rows(client.get(f"{path}?known_at=4"), "breaks")
            assert (found["Ledger"], found["Outside"], found["Difference"]) == ("3,090", "3,009", "81")
        now = client.get("/reconciliation")
        assert (rows(now, "breaks"), rows(now, "closed_breaks")[0]["Note"]) == ([], "their mistake")
        assert [(row["Account"], row["Status"]) for row in rows(now, "reconciled")] == [("A", "Breaks")]


def test_only_the_practice_market_has_orders_in_its_menu(desk, client):
    desk.ledger.init("sim2009")
    desk.record("account,type\nann,person", "trading_day,contract,settlement\n2009-03-02,rb0910,3600")
    desk.settle("2009-03-02")
    with client_of(desk) as practice:
        assert "Orders and ranking" in practice.get("/").text
        assert rows(practice.get("/market"), "ranking")[0]["Account"] == "ann"
    assert "Orders and ranking" not in client.get("/").text


def test_a_large_ledger_lists_those_nearest_a_limit_and_each_deadline_once(desk):
    names = [f"A{number:03}" for number in range(510)]
    desk.record(
        "account,type\n" + "\n".join(f"{name},company" for name in (*names, "SMALL", "STEEL")),
        "account,type,holder\nTWIN1,company,TWINS\nTWIN2,company,TWINS",
        f"{TRADES}\n" + "\n".join(f"2025-09-01,1,TWIN{n},rb2510,buy,open,3000,30" for n in (1, 2)),
        f"{TRADES}\n" + "\n".join(f"2025-09-01,1,{name},rb2510,buy,open,3000,31" for name in names),
        # Of limits of 4,500 and 1,800 lots, 20 lots of stainless steel is a larger share than 31 of rebar.
        f"{TRADES}\n2025-09-01,1,SMALL,rb2510,buy,open,3000,1\n2025-09-01,1,STEEL,ss2510,buy,open,13000,20",
        flat_prices("2025-09-01", "2025-09-01", rb2510=3000, ss2510=13000),
    )
    desk.settle("2025-09-01")
    with client_of(desk) as client:
        assert [row["Holder"] for row in rows(client.get("/limits"), "limits")[:2]] == ["TWINS", "STEEL"]
        last = client.get("/limits?limits.page=99")
        assert "Page 9 of 9" in last.text
        assert "search for others" in last.text
        assert [row["Holder"] for row in rows(client.get("/limits?limits.search=small"), "limits")] == [
            "SMALL"
        ]
        assert "Nothing matches" in section(client.get("/limits?limits.search=nobody"), "limits")
        assert len(client.get("/limits?download=limits.csv").text.splitlines()) == 1 + 513
        due = [row for row in rows(client.get("/"), "deadlines") if row["Kind"] == "Lot multiple"]
        assert {(row["Account"], row["Contract"]) for row in due} == {("–", "rb2510"), ("STEEL", "ss2510")}
        assert client.get("/?download=deadlines.csv").text.count("lot_multiple") == 512
