"""Seals an altered export or pack again, as anyone can, to reach the code behind the hashes."""

import json

from steelclear.audit.inquiry import contents as form
from steelclear.audit.inquiry.covered import leaf_of
from steelclear.audit.inquiry.packing import _lines, contents_of
from steelclear.ledger.backup.export_form import fields_of, json_line
from steelclear.ledger.backup.sealed import OpenEvent
from steelclear.store import seals

_MOST_LEAVES = 1000


def sealed_export(content):
    """Batches and events are numbered again too, so that lines can be dropped, repeated or moved."""
    heading, *records = map(json.loads, content.splitlines())
    batches, lines, seal, position = [], [], seals.NO_SEAL, 1
    for fields in records:
        if "seal" in fields:
            batches.append((seals.Batch(**fields), []))
        else:
            batches[-1][1].append(OpenEvent(**fields))
    for number, (batch, events) in enumerate(batches, 1):
        events = [each._replace(batch=number, position=at) for at, each in enumerate(events, position)]
        leaves = [seals.leaf(each.heading, each.slot, each.state.encode(), batch.secret) for each in events]
        root = seals.Tree(leaves).root if leaves else ""
        batch = batch._replace(batch=number, first_position=position, events=len(events), root=root)
        seal, position = batch.seal_after(seal), position + len(events)
        lines += map(fields_of, (batch._replace(seal=seal), *events))
    return b"".join(map(json_line, [{**heading, "batches": len(batches), "seal": seal}, *lines]))


def sealed_pack(files):
    """The events that a pack does not show get made-up leaves. Its report and workbook stay as they are."""
    contents, links, proved, seal = contents_of(files), [], [], seals.NO_SEAL
    for link in contents.links:
        shown = {
            each.event.position - link.first_position: each
            for each in contents.proved
            if each.event.batch == link.batch
        }
        places = range(min(link.events, _MOST_LEAVES))
        tree = seals.Tree([leaf_of(shown[at]) if at in shown else bytes(32) for at in places])
        proved += (each._replace(proof=tuple(tree.proof(at))) for at, each in sorted(shown.items()))
        link = link._replace(root=tree.root, details=_details(link))
        seal = link.seal_after(seal)
        links.append(link._replace(seal=seal))
    scope = contents.scope._replace(batch=len(links), seal=seal)
    return files | {form.SCOPE: _lines([scope]), form.BATCHES: _lines(links), form.EVENTS: _lines(proved)}


def _details(link):
    if hashes := [seals.part_hash(*part) if isinstance(part, form.Told) else part for part in link.parts]:
        return seals.details_of(hashes)
    return link.words.header.details if link.words else link.details
