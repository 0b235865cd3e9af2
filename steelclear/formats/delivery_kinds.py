"""The tables of warrants and delivery."""

from steelclear.formats.kind import Kind

KINDS: tuple[Kind, ...] = ()
