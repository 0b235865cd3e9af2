"""The JSON API."""

import pytest

from steelclear.projections.catalogue import VIEWS
from tests.web.pages import client_of


@pytest.mark.parametrize("view", VIEWS)
def test_a_view_is_what_show_prints(books, client, view):
    printed = books.run("show", view, "--as-of", "2025-08-05", "--known-at", "4", "--format", "json")
    answer = client.get(f"/api/v1/views/{view}?as_of=2025-08-05&known_at=4&account=&contract=")
    assert (answer.status_code, answer.text) == (200, printed.out)


def test_both_clocks_choose_the_figure(client):
    def call(clocks):
        return client.get(f"/api/v1/views/margin?account=THIN&{clocks}").json()[0]["margin_call"]

    assert call("as_of=2025-08-05&known_at=5") == "700.00"
    assert call("as_of=2025-08-05") == "1650.00"
    assert call("as_of=&known_at=") == "0.00"


def test_following_the_links_gives_every_row_once_from_one_batch(client):
    url, pages = "/api/v1/views/margin?sort=-equity&limit=2", []
    while url:
        answer = client.get(url)
        assert (answer.headers["x-total-count"], answer.headers["x-known-at"]) == ("5", "6")
        pages.append([row["account"] for row in answer.json()])
        url = answer.links.get("next", {}).get("url")
        assert url is None or "known_at=6" in url
    assert pages == [["RICH", "RICH2"], ["THIN", "<script>"], ["=1+1"]]


@pytest.mark.parametrize(
    ("asked", "status", "cause"),
    [
        ("nothing", 404, "there is no view 'nothing'"),
        ("margin?as_of=2025-08-07", 404, "2025-08-07 is not settled"),
        ("margin?as_of=soon", 400, "soon"),
        ("margin?known_at=99", 404, "there is no batch 99"),
        ("margin?account=NOBODY", 404, "there is no account NOBODY"),
        ("margin?account=A%00B", 400, "account"),
        ("positions?contract=cu2510", 404, "there is no contract cu2510"),
        ("margin?sort=colour", 404, "no column 'colour'"),
        ("margin?limit=0", 400, "limit"),
        (f"margin?offset={10**30}", 400, "offset"),
        ("margin?asof=2025-08-05", 400, "asof"),
    ],
)
def test_a_refusal_gives_its_cause(client, asked, status, cause):
    answer = client.get(f"/api/v1/views/{asked}")
    assert answer.status_code == status
    assert cause in answer.json()["detail"]


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_nothing_can_be_written(client, method):
    assert {client.request(method, path).status_code for path in ("/", "/api/v1/views/margin")} == {405}


def test_health_says_whether_the_ledger_can_be_read_and_not_where_it_is(client, desk):
    assert client.get("/api/v1/health").json() == {"status": "ok"}
    with client_of(desk) as no_ledger:
        answer = no_ledger.get("/api/v1/health")
    assert (answer.status_code, answer.json()) == (503, {"detail": "the ledger cannot be read"})
    assert not list(desk.folder.iterdir())


def test_the_schema_names_every_view_and_parameter(client):
    schema = client.get("/api/v1/openapi.json").json()
    parameters = {each["name"]: each for each in schema["paths"]["/api/v1/views/{view}"]["get"]["parameters"]}
    assert {"as_of", "known_at", "account", "contract", "limit", "offset"} <= set(parameters)
    assert parameters["view"]["schema"]["enum"] == client.get("/api/v1/views").json()
    assert "margin" in parameters["view"]["schema"]["enum"]


def test_the_event_feed_pages_through_what_the_command_prints(books, client):
    url, rows = "/api/v1/events?after=2&limit=50", []
    while url:
        answer = client.get(url)
        rows += answer.json()
        url = answer.links.get("next", {}).get("url")
    assert len(rows) > 50
    assert rows == books.run("events", "--after", 2, "--format", "json").rows
    assert client.get(f"/api/v1/events?after={rows[-1]['position']}").json() == []
    assert {client.get(f"/api/v1/events?{bad}").status_code for bad in ("after=-1", "afer=1")} == {400}
