"""Position against limit, as SVG. Whole numbers only, so that every machine draws the same bytes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

from steelclear.audit.inquiry.answers import Row, side_of
from steelclear.audit.inquiry.wording import Pair, pair

_MOST_CHARTS, _MOST_LABELS = 2, 3
_LEFT, _TOP, _WIDTH, _HEIGHT = 56, 10, 560, 130
_HELD, _OVER, _LIMIT = "#5b84b8", "#c2410c", "#1c2430"


def charts(rows: Sequence[Row], days: Sequence[date]) -> Iterator[tuple[Pair, str]]:
    """Of the positions that came nearest their limits. `days` are all that are settled."""
    series: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        series[row["holder"], row["contract"], row["side"]].append(row)
    for points in sorted(series.values(), key=_nearness, reverse=True)[:_MOST_CHARTS]:
        first = points[0] | {"side": side_of(points[0])}
        title = pair(
            "{holder}, {contract} {side}: lots without hedges (bars) against the limit (line)", **first
        )
        since, until = points[0]["trading_day"], points[-1]["trading_day"]
        yield title, _picture(points, [day for day in days if since <= day <= until])


def _nearness(points: Sequence[Row]) -> tuple[Fraction, int]:
    return max(
        (Fraction(row["counted_lots"], row["limit"]) if row["limit"] else Fraction(), row["lots"])
        for row in points
    )


def _picture(points: Sequence[Row], days: Sequence[date]) -> str:
    most = max(row["counted_lots"] for row in points)
    limits = {row["limit"] for row in points if row["limit"]}
    # A limit far above would flatten the bars: it is drawn along the top, and its figure is given.
    top = max(most, min(limits, default=1), *(each for each in limits if each <= 2 * most)) * 5 // 4 + 1
    bottom, places, shapes = _TOP + _HEIGHT, {day: at for at, day in enumerate(days)}, []

    def y(lots: int) -> int:
        return bottom - min(lots, top) * _HEIGHT // top

    labels: dict[int, str] = {}  # by height, at the last day of that limit
    for row in points:
        lots, limit, at = row["counted_lots"], row["limit"], places[row["trading_day"]]
        left, right = (_LEFT + n * _WIDTH // len(days) for n in (at, at + 1))
        shapes.append(
            f'<rect x="{left}" y="{y(lots)}" width="{max(right - left - 1, 1)}" height="{bottom - y(lots)}" '
            f'fill="{_OVER if limit and lots > limit else _HELD}">'
            f"<title>{row['trading_day']}: {lots:,} / {f'{limit:,}' if limit else '–'}</title></rect>"
        )
        if limit:
            dashes = ' stroke-dasharray="2"' * (limit > top)
            shapes.append(
                f'<path d="M{left} {y(limit)}H{right}" stroke="{_LIMIT}" stroke-width="2"{dashes}/>'
            )
            figure = f"{'↑' * (limit > top)}{limit:,}"
            labels[y(limit)] = f'<text x="{right}" y="{y(limit) - 4}" text-anchor="end">{figure}</text>'
    shapes += list(labels.values())[-_MOST_LABELS:]
    return (
        f'<svg viewBox="0 -4 {_LEFT + _WIDTH + 44} {bottom + 22}" role="img">{"".join(shapes)}'
        f'<path d="M{_LEFT} {bottom}h{_WIDTH}" stroke="#566274"/>'
        f'<text x="{_LEFT - 4}" y="{y(most) + 4}" text-anchor="end">{most:,}</text>'
        f'<text x="{_LEFT}" y="{bottom + 14}">{days[0]}</text>'
        f'<text x="{_LEFT + _WIDTH}" y="{bottom + 14}" text-anchor="end">{days[-1]}</text></svg>'
    )
