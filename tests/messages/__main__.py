"""`python -m tests.messages [MORE.po ...]` rewrites the catalogue, and lists what lacks Chinese."""

import sys
from pathlib import Path

from tests.messages.extraction import wanted
from tests.messages.updating import CATALOGUE, as_po, read, updated


def main(more: list[str]) -> int:
    catalogues = [read(path) for path in (CATALOGUE, *map(Path, more))]
    entries = updated(wanted(), *catalogues)
    CATALOGUE.write_bytes(as_po(entries))
    kept = {each[:2] for each in entries}
    dropped = dict.fromkeys(each for catalogue in catalogues for each in catalogue if each[:2] not in kept)
    lacking = [each for each, chinese in entries.items() if not chinese]
    for heading, listed in (("dropped", dropped), ("no Chinese", lacking)):
        for context, english, _ in listed:
            print(f"{heading}: {english!r}" + (f" ({context})" if context else ""))
    return 1 if lacking else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
