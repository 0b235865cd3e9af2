"""Which columns hold status words, which have a term, and not a clerk's own text."""

STATUS_COLUMNS = frozenset(
    {"status", "kind", "phase", "locked", "type", "side", "purpose", "offset", "margin_basis", "holder_type"}
    | {"period", "entry", "forced", "action", "aggregate", "figure", "event", "basis", "direction"}
    | {"dispute", "product", "invoice", "role", "movement", "decision", "standing", "level", "check"}
)
