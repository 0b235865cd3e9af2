"""The hashes of an event and of a batch's details, from what a pack shows and what it only covers."""

import re

from steelclear.audit.inquiry.contents import Link, Proved, Salted, Told
from steelclear.store import seals
from steelclear.store.free_text import Text, with_texts_replaced

WITHHELD_TEXT = "[withheld]"
_NUMBERED = re.compile(r"CashMoved/ref:(\[withheld [0-9]+\])")


def numbered_stand_in(position: int) -> str:
    """For a withheld reference, which must still tell one slot from another."""
    return f"[withheld {position}]"


def leaf_of(proved: Proved) -> bytes | None:
    """None if the texts and their covers do not match up."""
    event, covers, sound = proved.event, list(reversed(proved.texts)), True
    if proved.salt is None:
        return None if covers else seals.leaf(event.heading, event.slot, event.state.encode(), None)
    numbered = _NUMBERED.fullmatch(event.slot)

    def hashed(text: Text) -> str:
        nonlocal sound
        cover = covers.pop() if covers else ""
        if isinstance(cover, Salted):
            return seals.text_hash(cover.salt, text.stored)
        # Nothing proves a stand-in, so it may say nothing.
        stand_in = numbered[1] if numbered and text.field == "ref" else WITHHELD_TEXT
        sound = sound and text.stored == stand_in.encode()
        return cover

    covered = with_texts_replaced(event.slot, event.state.encode(), hashed)
    return seals.leaf_over(proved.salt, event.heading, *covered) if sound and not covers else None


def details_agree(link: Link) -> bool:
    hashes = [seals.part_hash(*part) if isinstance(part, Told) else part for part in link.parts]
    if hashes and seals.details_of(hashes) != link.details:
        return False
    return not link.words or link.words.header.details == link.details
