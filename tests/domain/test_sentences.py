"""A sentence in an event is a code and typed parameters, and format 1's plain ones still read."""

import json
import pickle
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from steelclear.domain.events import Breach
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.sentences import clauses, recorded
from steelclear.messages import message, worded
from steelclear.messages.recorded import TEMPLATES
from steelclear.store.encoding import decode, encode

CODED = {"code": "over_limit", "lots": 4600, "side": "long", "limit": 4500}
ENGLISH = "4,600 long lots against a limit of 4,500"


def stored(detail):
    breaches = [["over_limit", "H1", "rb2505", detail, "RB art. 47"]]
    state = {"trading_day": "2025-04-01", "holder": "H1", "breaches": breaches}
    return json.dumps(state, separators=(",", ":")).encode()


def read(detail):
    return decode("HolderChecked/1", stored(detail))


def test_a_new_breach_is_stored_as_its_code_without_its_english():
    detail = recorded("over_limit", lots=4600, side="long", limit=4500)
    breach = Breach("over_limit", "H1", "rb2505", detail, "RB art. 47")
    assert encode(HolderChecked(trading_day=date(2025, 4, 1), holder="H1", breaches=(breach,))) == stored(
        CODED
    )


@pytest.mark.parametrize("detail", [CODED, ENGLISH])
def test_either_form_reads_as_english_and_keeps_its_bytes(detail):
    assert read(detail).breaches[0].detail == ENGLISH
    assert encode(read(detail)) == stored(detail)
    assert encode(pickle.loads(pickle.dumps(read(detail)))) == stored(detail)


def test_a_sentence_of_format_1_stays_plain_and_equals_its_coded_form():
    assert type(read(ENGLISH).breaches[0].detail) is str
    assert read(ENGLISH) == read(CODED) != read({**CODED, "lots": 4601})


def test_a_stored_code_equals_its_recomputation_after_a_rewording(monkeypatch):
    monkeypatch.setitem(TEMPLATES, "over_limit", "{side}: {lots} of {limit}")
    assert read(CODED).breaches[0].detail == recorded("over_limit", lots=4600, side="long", limit=4500)


@pytest.mark.parametrize("detail", [{"code": "unheard_of"}, {"code": "over_limit"}, {"lots": 1}, 7])
def test_what_is_no_sentence_is_refused(detail):
    with pytest.raises(ValueError, match="breaches"):
        read(detail)


def test_money_is_fen_a_day_is_iso_and_a_rate_is_a_decimal_string():
    late = recorded(
        "late_invoice", amount_fen=120_000_000, daily_rate=Decimal("0.0005"), days=4, due=date(2025, 5, 22)
    )
    assert late == "1,200,000.00 × 0.05% × 4 days, as the invoice was due on 2025-05-22"
    figures = {"amount_fen": 120_000_000, "daily_rate": "0.0005", "days": 4, "due": "2025-05-22"}
    assert late.stored == {"code": "late_invoice", **figures}


def test_a_charge_of_format_1_can_be_added_to_again_and_again():
    more = recorded("by_weight", per_tonne=Decimal(50), weight_kg=1500)
    detail = clauses([clauses(["50 × 2.000 t", more]), more])
    assert detail == "50 × 2.000 t; 50 × 1.500 t; 50 × 1.500 t"
    added = {"code": "by_weight", "per_tonne": "50", "weight_kg": 1500}
    assert detail.stored == {"code": "clauses", "clauses": ["50 × 2.000 t", added, added]}


def test_a_code_that_was_read_is_worded_with_its_words(monkeypatch):
    chinese = {TEMPLATES["over_limit"]: "{side}头 {lots:,} 手，限额 {limit:,} 手", "long": "多"}
    monkeypatch.setattr(message, "translation", lambda _language, template, _context: chinese.get(template))
    assert worded(read(CODED).breaches[0].detail, "zh") == "多头 4,600 手，限额 4,500 手"
    assert worded(read(ENGLISH).breaches[0].detail, "zh") == ENGLISH


def test_the_docs_give_every_code_with_its_parameters():
    page = (Path(__file__).parents[2] / "docs/events.md").read_text().partition("| Code |")[2]
    listed = {
        code: re.findall(r"\w+", re.sub(r"_(fen|kg)\b", "", names))
        for code, names in re.findall(r"^\| `(\w+)` \| (.*?) \|", page, re.MULTILINE)
    }
    assert listed == {code: re.findall(r"\{(\w+)", template) for code, template in TEMPLATES.items()}
