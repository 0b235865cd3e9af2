"""What a correction would do, as two tables."""

from steelclear.messages import say
from steelclear.office.effects import Effect
from steelclear.table import Table
from steelclear.web.panels import Panel, unrecorded


def effect_panels(effect: Effect) -> list[Panel]:
    return [records_panel(effect.inputs), figures_panel(effect.changes, say("No settled figure changes."))]


def records_panel(inputs: Table) -> Panel:
    return unrecorded("inputs", say("Records, before and after"), inputs, empty=say("No record changes."))


def figures_panel(changes: Table, empty: str = "") -> Panel:
    return unrecorded("changes", say("Figures of settled days, before and after"), changes, empty=empty)
