"""Holds the rows of one of the ledger's views against the model's."""

from collections import Counter, defaultdict

_CHARGE_SUMS = ("amount", "outstanding", "from_guarantee", "from_exchange")


class Disagreement(AssertionError):
    """The ledger and the model differ: in these columns of this view, if it is about one."""

    def __init__(self, message, view=None, columns=()):
        super().__init__(message)
        self.view, self.columns = view, columns


def comparable(view, columns, rows):
    """The ledger's rows as the model gives them: a finding once, and the journal and charges netted."""
    if view == "journal":
        if total := sum(row["amount"] for row in rows):
            raise Disagreement(f"journal: the day's postings come to {total}")
        rows = [row for row in _netted(rows, columns, ["amount"]) if row["amount"]]
    elif view == "charges":
        rows = _netted(rows, columns, _CHARGE_SUMS)
    elif view == "orders":
        rows = [row | {"order_id": "forced"} if row["forced"] else row for row in rows]
    elif view == "breaches":
        kind_alone = {"subject": None, "contract": None}
        rows = [row | kind_alone if row["kind"] == "row_passed_over" else row for row in rows]
    rows = [tuple(row[column] for column in columns) for row in rows]
    return set(rows) if view == "breaches" else rows


def _netted(rows, columns, summed):
    """Rows that agree in the other columns become one."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns if column not in summed)].append(row)
    return [
        group[0] | {column: sum(row[column] or 0 for row in group) for column in summed}
        for group in groups.values()
    ]


def require_same(where, view, columns, model_rows, ledger_rows):
    """In any order."""
    model, ledger = Counter(model_rows), Counter(ledger_rows)
    if model == ledger:
        return
    model, ledger = model - ledger, ledger - model
    differing = [
        column
        for n, column in enumerate(columns)
        if Counter(row[n] for row in model) != Counter(row[n] for row in ledger)
    ]
    lines = [f"{where}, differs in {differing}", f"       {' '.join(columns)}"]
    for source, rows in (("model ", model), ("ledger", ledger)):
        lines += sorted(f"{source} {' '.join(map(str, row))}" for row in rows)[:5]
    raise Disagreement("\n".join(lines), view, differing)
