"""`status`, and the settings file."""

import re
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from steelclear.domain.calendar import SHANGHAI
from steelclear.scheduler.settings import Settings, load_settings
from tests.scheduler.office import ACCOUNTS, MONDAY, TUESDAY, WEDNESDAY, prices

SAMPLE = Path(__file__).resolve().parents[2] / "config/steelclear.toml"


def lines(office, item):
    return [row for row in office.status() if row["item"] == item]


def test_status_says_what_is_settled_what_is_awaited_and_what_comes_next(office):
    office.send(monday=prices(MONDAY), tuesday=prices(TUESDAY))
    office.once()
    settled, awaited = office.status()[:2]
    assert (settled["item"], settled["when"]) == ("settled", TUESDAY)
    assert (awaited["when"], awaited["detail"], awaited["level"]) == (WEDNESDAY, "its prices", "ok")
    # The March contracts last trade on Monday the 17th. The last stage starts two days before, on the 13th.
    first = lines(office, "next")[0]
    assert (first["when"], first["detail"]) == ("2025-03-12 15:00", "margin rises from 15% to 20%")
    assert "rb2503" in first["subject"]
    assert office.desk.run("status", "--check").status == 0


def test_a_day_left_unsettled_overnight_and_a_refused_file_need_attention(office):
    office.send(monday=prices(MONDAY))
    office.once()
    office.send(page="<html>")
    office.once()
    warnings = {row["item"]: row["detail"] for row in office.status() if row["level"] == "warning"}
    assert warnings.keys() == {"awaited", "refused"}
    assert "1 trading day(s) behind" in warnings["awaited"]
    assert "web page" in warnings["refused"]
    assert (office.desk.run("status").status, office.desk.run("status", "--check").status) == (0, 1)


def test_status_and_the_log_warn_sixty_days_before_the_confirmed_calendar_ends(office, caplog):
    office.send(accounts=ACCOUNTS)
    office.once()
    end = datetime.combine(date.fromisoformat(lines(office, "calendar")[0]["when"]), time(12), SHANGHAI)
    for days, level in ((61, "ok"), (60, "warning")):
        assert "confirmed" not in caplog.text
        office.clock.move_to(end - timedelta(days))
        office.once()
        assert lines(office, "calendar")[0]["level"] == level
    assert "ends in 60 day(s)" in caplog.text


def test_status_creates_no_ledger(desk):
    assert "there is no ledger" in desk.run("status").err
    assert list(desk.folder.iterdir()) == []


def test_the_sample_shows_every_setting_and_the_true_defaults(tmp_path):
    shown = re.findall(r"(?m)^# (\w+ = .*)", SAMPLE.read_text())
    (tmp_path / "defaults.toml").write_text("\n".join(["[scheduler]", *shown]))
    defaults = load_settings(tmp_path / "defaults.toml")
    examples = {"settle_from", "key"}
    assert defaults.model_dump(exclude=examples) == Settings().model_dump(exclude=examples)
    assert defaults.model_fields_set | load_settings(SAMPLE, tmp_path).model_fields_set == set(
        Settings.model_fields
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[scheduler]\npol_seconds = 1", "pol_seconds: there is no such setting"),
        ("[scheduler]\npoll_seconds = 0", "poll_seconds: Input should be greater than or equal to 0.05"),
        ("[scheduler]\nsettle_from = 1630", "settle_from: write a time in Shanghai"),
        ("[scheduler]\nreports = ['margins']", "reports: there is no view 'margins'"),
        ("poll_seconds = 1", "poll_seconds is outside the table [scheduler]"),
        ("[scheduler", "this is not valid TOML"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(desk, text, cause):
    ran = desk.run("run", "--once", "--config", desk.file(text, "site.toml"))
    assert ran.status == 2
    assert f"site.toml: {cause}" in ran.err


def test_a_day_restated_after_it_reconciled_is_a_warning_until_it_is_reconciled_again(office):
    office.send(monday=prices(MONDAY))
    office.once()
    desk, cash = office.desk, f"trading_day,account,amount,ref\n{MONDAY},Z,{{}},z".format
    desk.correct("account,type\nZ,company", cash(5))
    desk.ledger.reconcile(desk.file(cash(5)), record=True)
    assert lines(office, "restated") == []
    desk.correct(cash(6))
    assert [(row["level"], row["when"]) for row in lines(office, "restated")] == [("warning", MONDAY)]
    desk.ledger.reconcile(desk.file(cash(6)), record=True)
    assert lines(office, "restated") == []
