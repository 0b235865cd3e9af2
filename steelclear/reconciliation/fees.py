"""Stated fees against the ledger's."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from steelclear.domain.account.fills import FillKey
from steelclear.domain.contract.life import product_of
from steelclear.domain.sentences import clauses, recorded
from steelclear.reconciliation.fee_rates import Pool, StatedFee, implied_tariffs
from steelclear.reconciliation.fills import Match, fill_ref
from steelclear.reconciliation.findings import Finding, in_money
from steelclear.statements.books import AccountBooks


class FeeCheck:
    """Only fills on which both sides agree say anything about rates."""

    def __init__(
        self,
        books: AccountBooks,
        matches: Sequence[Match],
        stated_fen: Mapping[FillKey, int],
        paper: str,
        merged: bool = False,
    ) -> None:
        self._quotes, self._paper = books.quotes, paper
        charged_fen = {traded.fill.key: traded.fee_fen for traded in books.trades}
        self.stated: dict[str, list[StatedFee]] = defaultdict(list)
        self._ours: Counter[str] = Counter()
        self._theirs: Counter[str] = Counter()
        self._differing: dict[str, list[tuple[Match, int, int]]] = defaultdict(list)
        for match in matches:
            if all(fill.key in stated_fen and fill.is_trade for fill in match.outside):
                contract = match.outside[0].contract
                ours = sum(charged_fen[fill.key] for fill in match.ledger)
                theirs = sum(stated_fen[fill.key] for fill in match.outside)
                self._ours[contract] += ours
                self._theirs[contract] += theirs
                self.stated[contract] += [
                    StatedFee.of(fill, stated_fen[fill.key], self._quotes[contract], merged)
                    for fill in match.outside
                ]
                if ours != theirs:
                    self._differing[contract].append((match, ours, theirs))

    def findings(self) -> Iterator[Finding]:
        for contract, differing in self._differing.items():
            quote = self._quotes[contract]
            pools = sorted({Pool.of(match.outside[0], quote) for match, _, _ in differing})
            causes = [self._rate_cause(contract, pool) for pool in pools]
            if None not in causes:
                cause = clauses(dict.fromkeys(filter(None, causes)))
                finding = in_money("fees", contract, self._ours[contract], self._theirs[contract], cause)
                stated = tuple(fee for fee in self.stated[contract] if fee.pool in pools)
                yield finding._replace(fees=(Pool(close_today=False).tariff(quote), stated))
                continue
            for match, ours, theirs in differing:
                fill = match.outside[0]
                cause = recorded("wrong_fee", trade_id=fill.trade_id, paper=self._paper)
                finding = in_money("fees", contract, ours, theirs, cause)
                yield finding._replace(ref=fill_ref(fill), line=fill.line)

    def _rate_cause(self, contract: str, pool: Pool) -> str | None:
        quote = self._quotes[contract]
        ours, ordinary = pool.tariff(quote), pool._replace(close_today=False).tariff(quote)
        own = [fee for fee in self.stated[contract] if fee.pool == pool]
        if all(fee.fits(ours) for fee in own):
            return recorded("fee_rounding", paper=self._paper)
        product = [
            fee
            for code, fees in self.stated.items()
            if product_of(code) == product_of(contract)
            for fee in fees
        ]
        # The more fills a rate fits, the more exactly it is known.
        alike = [fee for fee in product if fee.pool == pool]
        for fees in (product, alike, own):
            if tariffs := implied_tariffs(fees, ours):
                apart = pool.close_today and (fees is not product or ours != ordinary)
                implied = tariffs[0].describe()
                if rival := next((each for each in tariffs[1:] if not all(each)), None):
                    implied = recorded("either_fee", likeliest=implied, rival=rival.describe())
                cause = "other_close_today_fee_rate" if apart else "other_fee_rate"
                return recorded(cause, paper=self._paper, outside=implied, ledger=ours.describe())
        return None
