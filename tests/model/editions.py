"""Has the product write as the edition before this one, with a bug that this edition has mended."""

from steelclear.ledger import draft


def as_an_earlier_edition(patch, bug):
    patch.setattr(draft, "EDITION", draft.EDITION - 1)
    patch.setenv("STEELCLEAR_WORKERS", "1")  # A worker's process would not have the bug.
    bug(patch)
