"""Rulebook sections on warrants and physical delivery."""

from steelclear.rulebooks.base import Section


class Delivery(Section):
    pass
