"""Recorded reconciliation breaks."""

from steelclear.projections.projection import Projection
from steelclear.projections.view import View

PROJECTIONS: tuple[Projection, ...] = ()
VIEWS: dict[str, View] = {}
