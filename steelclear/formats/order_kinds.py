"""The tables of orders."""

from steelclear.formats.kind import Kind

KINDS: tuple[Kind, ...] = ()
