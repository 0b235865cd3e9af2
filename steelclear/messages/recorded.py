"""The English of each sentence that is stored in an event, by its code.

A code and its parameters are in ledgers for good. So is its English: release 1.0.0 stored that, and
inquiry packs are checked by being written again. To reword a sentence, give it a new code.
"""

from steelclear.messages.message import N_

TEMPLATES = {
    # Parts
    "clauses": N_("{clauses}"),
    "sum": N_("{addends}"),
    # Where a rate comes from, if not from an article
    "notice": N_("the notice for {product} from {from_day}"),
    "published_notice": N_("the exchange's notice for {product} from {from_day} ({standing})"),
    "hedge_fee": N_("a hedge pays {share} of the fee, by {rule}"),
    "terms": N_("the terms for {account} in {product} from {from_day}"),
    "terms_of_account": N_("the terms for {account} in all products from {from_day}"),
    "terms_of_product": N_("the terms for all accounts in {product} from {from_day}"),
    "terms_of_all": N_("the terms for all accounts in all products from {from_day}"),
    "no_fee_schedule": N_("{rule}: no schedule applies"),
    # Breaches
    "margin_call": N_("short by {amount:,}"),
    "margin_call_overdue": N_("short by {amount:,}; overdue since the call of {issued}"),
    "over_withdrawal": N_("withdrew {withdrawn:,} with {available:,} available"),
    "fill_outside_band": N_("fill {trade_id} at {price} is outside {down_price} to {up_price}"),
    "fill_outside_hours": N_("fill {trade_id} at {time} is outside the day's hours, {hours}"),
    "odd_fill": N_("fill {trade_id} of {lots} lots is not a multiple of {multiple}"),
    "odd_position": N_("{lots} {side} lots are not a multiple of {multiple}"),
    "person_near_delivery": N_("a natural person holds {lots} {side} lots past {due}"),
    "over_limit": N_("{lots:,} {side} lots against a limit of {limit:,}"),
    "over_fixed_limit": N_(
        "{lots:,} {side} lots against a limit of {limit:,} (the fixed figure, as open interest is unknown)"
    ),
    "over_next_limit": N_("{lots:,} {side} lots against next month's limit of {limit:,}: over by {excess:,}"),
    "large_trader": N_(
        "{lots:,} {side} lots against a limit of {limit:,}: a report is due from {report_rate}"
    ),
    "large_trader_fixed_limit": N_(
        "{lots:,} {side} lots against a limit of {limit:,} (the fixed figure, as open interest is"
        " unknown): a report is due from {report_rate}"
    ),
    "self_trades": N_(
        "{trades:,} trades with itself, of {lots:,} lots in all: {threshold:,} or more in a day are abnormal"
    ),
    "over_quota": N_("{lots:,} {side} {purpose} lots used with a quota of {quota:,}"),
    "no_quota": N_("{lots:,} {side} {purpose} lots used with no approved quota"),
    "reserve_below_minimum": N_("reserve {reserve:,} is below {minimum:,}: it may not open"),
    "reserve_below_zero": N_("reserve {reserve:,} is below {minimum:,}: it is liquidated"),
    "opened_below_reserve": N_(
        "fill {trade_id} of {account} opens {lots:,} lots with a reserve of {reserve:,}, below {minimum:,}"
    ),
    "settlement_outside_band": N_(
        "settled at {price}, outside {down_price} to {up_price}: a wrong price, or a notice that "
        "the ledger lacks"
    ),
    "delivery_price_differs": N_(
        "the delivery price is stated as {stated_price}, which stands, but the rule gives {ruled_price}"
    ),
    "decision_awaited": N_("locked {direction} for {days} days; levels hold until the exchange decides"),
    "delivery_open": N_(
        "{lots} {side} lots were not delivered on {due}; their margin is held until the delivery "
        "or a default is recorded"
    ),
    "late_offer": N_(
        "warrant {warrant}: the factory offered {offered}, more than {days} days after the {asked} asked for"
    ),
    "late_confirmation": N_("warrant {warrant}: the factory had to confirm the pick-up by {due}"),
    "old_goods": N_(
        "warrant {warrant}: the factory shipped goods made on {first_day}, more than {days} days "
        "before {pickup_day}"
    ),
    "mixed_goods": N_(
        "warrant {warrant}: the factory shipped goods made from {first_day} to {last_day}, a span"
        " of more than {days} days"
    ),
    "short_lived": N_(
        "warrant {warrant} is valid until {until}, which does not cover the last delivery day of "
        "{contract}, {last_delivery_day}"
    ),
    "undated_short_lived": N_(
        "warrant {warrant} has no production date and lasts to {until} at the latest, which does not cover "
        "the last delivery day of {contract}, {last_delivery_day}"
    ),
    "unlisted_warehouse": N_("warrant {warrant} is at {site}, which is not an announced warehouse on {day}"),
    "unlisted_grade": N_("warrant {warrant} is of grade {grade}, which is not deliverable on {day}"),
    "off_weight": N_("warrant {warrant} is for {weight} t, which is too far from the unit of {tonnes} t"),
    "returned": N_("it goes back to the seller"),
    "row_passed_over": N_(
        "the {action} row of {day} for {subject} cannot be carried out under the rules as they now stand"
    ),
    "over_capacity": N_(
        "warrant {warrant}: with those outside the ledger, {factory} has {out} t of warrants out, above its "
        "approved {capacity} t"
    ),
    "no_issue_application": N_("warrant {warrant}: no application of {factory} to issue it is left"),
    "over_daily_capacity": N_(
        "warrant {warrant}: {factory} has agreed to ship {planned} t on {day}, above its {capacity} t a day"
    ),
    # Notes on a warrant
    "no_weight": N_("no weight was given, so it is the delivery unit"),
    "no_production_date": N_("no production date was given, so its expiry is unknown"),
    "expires_by": N_("it lasts to {day} at the latest"),
    "unchecked": N_("not checked: {checks}"),
    "base_site": N_("picked up at a base site, whose premium the exchange sets"),
    "other_site": N_("picked up at a site whose premium the factory sets"),
    "queued": N_("its pick-up was put off in a queue, which the factory has not filed"),
    "queue_filed": N_("the factory filed the delay of its pick-up on {day}"),
    # Notes on a contract
    "filled_without_volume": N_("counted as traded: the price shows no volume, but the ledger holds a fill"),
    "unknown_volume": N_("the delivery price counts days of unknown volume as traded"),
    "later_rulebook": N_("cleared under the later rulebook of {effective}"),
    "suspended": N_("suspended"),
    # Charges
    "by_weight": N_("{per_tonne} × {weight} t"),
    "one_day_late": N_("{per_tonne_day} × {weight} t × 1 day"),
    "days_late": N_("{per_tonne_day} × {weight} t × {days} days"),
    "storage": N_("{weight} t × {daily_rates}, the daily rates from {since} until {until}"),
    "site_premium": N_("{price} × {weight} t at {site}"),
    "refund": N_("{price} ({contract}) × {weight} t × {rate}"),
    "default": N_("{price} × {tonnes} t ({lots} lots) × {rate}"),
    "late_invoice": N_("{amount:,} × {daily_rate} × {days} days, as the invoice was due on {due}"),
    "forfeited_invoice": N_("{amount:,} × {rate}, as the invoice was due on {due}"),
    "claim": N_("{ground} claim on warrant {warrant}"),
    "agreed": N_("agreed at {amount:,} ({rule})"),
    "filed": N_("filed with the exchange on {day}"),
    "advance_repaid": N_("{amount:,} repaid the exchange's advance on {day}"),
    # Orders
    "forced_over_limit": N_("over a position limit at the close of {day}"),
    "forced_order": N_("short of margin by {amount:,} at the close of {day}"),
    "cancelled": N_("cancelled at {time}"),
    "no_such_order": N_("the account has placed no order {order_id} by then"),
    "order_ended": N_("the order was already {status}"),
    "account_not_open": N_("the account is not open yet"),
    "outside_hours": N_("{time} is outside trading hours, which are {hours}"),
    "session": N_("{opens} to {closes}"),
    "no_such_contract": N_("there is no contract {contract}"),
    "not_trading": N_("{contract} trades only from {listed} to {last_trading_day}"),
    "trading_suspended": N_("trading in {contract} is suspended"),
    "no_price": N_("{contract} has no price yet; an imported one seeds it"),
    "not_enough_funds": N_("not enough funds: margin and fee are {needed:,}, with {free:,} free"),
    "not_enough_older_lots": N_("not enough lots held: {lots:,} older {side} lots are free to close"),
    "not_enough_todays_lots": N_("not enough lots held: {lots:,} today's {side} lots are free to close"),
    "off_tick": N_("{price} is off the tick, which is {tick_price}"),
    "order_outside_band": N_("{price} is outside the day's price band, {down_price} to {up_price}"),
    "order_over_limit": N_(
        "{holder_type} {name} would have {lots:,} {side} lots held or ordered, over the position "
        "limit of {limit:,}"
    ),
    # Breaks
    "unknown_account": N_("the ledger has no account {account}: import the file, or an accounts table"),
    "day_not_settled": N_("{day} is not settled as of batch {batch}"),
    "opened_later": N_("account {account} was opened after {day}"),
    "fill_differs": N_("fill {trade_id}: {clauses}"),
    "wrong_trade_id": N_("a trade number keyed wrongly: the {paper} has {outside}, the ledger {ledger}"),
    "wrong_contract": N_("a contract keyed wrongly: the {paper} has {outside}, the ledger {ledger}"),
    "wrong_side": N_("a side keyed wrongly: the {paper} has {outside_side}, the ledger {ledger_side}"),
    "wrong_price": N_("a price keyed wrongly: the {paper} has {outside_price}, the ledger {ledger_price}"),
    "wrong_lots": N_("lots keyed wrongly: the {paper} has {outside}, the ledger {ledger}"),
    "wrong_offset": N_(
        "an offset keyed wrongly: the {paper} has {outside_offset}, the ledger {ledger_offset}"
    ),
    "wrong_purpose": N_(
        "a purpose keyed wrongly: the {paper} has {outside_purpose}, the ledger {ledger_purpose}"
    ),
    "closes_older_lots": N_(
        "today's and older lots swapped: the {paper} closes older lots, the ledger today's lots"
    ),
    "closes_todays_lots": N_(
        "today's and older lots swapped: the {paper} closes today's lots, the ledger older lots"
    ),
    "fill_missing": N_("a fill missing from the {paper}: {trade_id}, {side} {offset} {lots} at {price}"),
    "wrong_settlement_price": N_(
        "a settlement price keyed wrongly: the {paper} has {outside_price}, the ledger {ledger_price}"
    ),
    "previous_days_price": N_("{price} is the previous day's"),
    "wrong_previous_price": N_(
        "the previous settlement price keyed wrongly: the {paper} has {outside_price}, the ledger"
        " {ledger_price}"
    ),
    "counted_twice": N_(
        "one counts both sides of each trade: the {paper} has {outside}, the ledger {ledger}"
    ),
    "wrong_figure": N_("a figure keyed wrongly: the {paper} has {outside}, the ledger {ledger}"),
    "notice_missing": N_(
        "a notice missing or out of date: the exchange charges {outside_rate} on {purpose} lots; "
        "the ledger has {ledger_rate} ({rule})"
    ),
    "position_purpose": N_(
        "the {paper} holds {outside} {side} {purpose} lot(s), the ledger {ledger}: the total "
        "agrees, so a purpose is keyed wrongly"
    ),
    "position_missing": N_(
        "the {paper} holds {outside} {side} {purpose} lot(s), the ledger {ledger}: a fill or a "
        "carried-in lot is missing on one side"
    ),
    "position_earlier": N_(
        "the {paper} holds {outside} {side} {purpose} lot(s), the ledger {ledger}: they differed "
        "before the day's fills"
    ),
    "other_open_prices": N_(
        "the lots were opened at other prices: the {paper} averages {outside_price}, the ledger "
        "{ledger_price}"
    ),
    "cash_missing": N_("cash missing from the {paper}: {amounts}"),
    "movement_missing": N_("cash missing from the {paper}: {amount:,} with ref {ref}"),
    "wrong_amount": N_("cash {ref} keyed wrongly: the file has {outside:,}, the ledger {ledger:,}"),
    "gap_in_statement": N_("a gap: the files have no statement of account {name} for {day}"),
    "gap_in_trades": N_("a gap: the files have no trades for {day}, and account {name} has fills"),
    "gap_in_cash": N_("a gap: the files have no cash for {day}, and account {name} has movements"),
    "gap_in_positions": N_("a gap: the files have no positions of account {name} for {day}"),
    "gap_in_prices": N_("a gap: the files have no price of {name} for {day}"),
    "wrong_fee": N_("a wrong fee on fill {trade_id}: no one rate gives all of the {paper}'s fees"),
    "fee_rounding": N_("rounding: the rate agrees, but the {paper} merges or splits the fills differently"),
    "other_fee_rate": N_("a different fee rate: the {paper} implies {outside}; the ledger has {ledger}"),
    "other_close_today_fee_rate": N_(
        "a different close-today fee rate: the {paper} implies {outside}; the ledger has {ledger}"
    ),
    "either_fee": N_("{likeliest} ({rival} fits too)"),
    "fee_on_turnover": N_("{share} of turnover"),
    "fee_per_lot": N_("{price} yuan a lot"),
    "fee_on_both": N_("{share} of turnover plus {price} yuan a lot"),
    "no_fee": N_("no fee"),
    "no_relief_outside": N_("both sides charged: the statement gives no larger-side relief; the ledger does"),
    "no_relief_in_ledger": N_(
        "both sides charged by the ledger, which ends a contract's larger-side relief near its "
        "last trading day; the statement charges only the larger side"
    ),
    "no_margin_rate_fits": N_("no margin rate gives the statement's figure: it may be keyed wrongly"),
    "other_margin_rate": N_(
        "a different margin rate: the statement implies {outside_rate}; the ledger has {ledger_rate}"
    ),
    "stage_late": N_(
        "a stage applied a day late: the statement implies {outside_rate}; the ledger has "
        "{ledger_rate} ({rule})"
    ),
    "stage_early": N_(
        "a stage applied a day early: the statement implies {outside_rate}; the ledger has "
        "{ledger_rate} ({rule})"
    ),
    "rate_change_late": N_(
        "a change of rate applied a day late: the statement implies {outside_rate}; the ledger "
        "has {ledger_rate} ({rule})"
    ),
    "both_sides_charged": N_("both sides charged, at {cause}"),
    "other_side_charged": N_(
        "the statement charges the {outside_side} side, and the ledger the {ledger_side} side"
    ),
    "margin_rounding": N_("rounding: the rates agree"),
    "wrong_pnl": N_("fills, lots and prices agree, so the statement's own figure may be wrong"),
    "older_lots_differ": N_("the older lots were opened at other prices, or are closed in another order"),
    "carried_in_today": N_("the ledger carried lots in at this day's close, so they have no P&L for the day"),
    "opening_balance_differs": N_("the balances differed before the day began: reconcile the day before"),
    "other_products_differ": N_("other products or deliveries differ in their P&L, fees or pledges"),
    "other_products_missing": N_(
        "other products or deliveries differ in their P&L, fees or pledges: importing the "
        "statement passes them through"
    ),
    "other_margin_differs": N_("other products or deliveries differ in their margin"),
    "other_margin_missing": N_(
        "other products or deliveries differ in their margin: importing the statement passes them through"
    ),
    "unexplained": N_("no other line accounts for it"),
    "follows_break": N_("follows from the {kind} break"),
    "follows_breaks": N_("follows from the {kinds} and {last_kind} breaks"),
    "follows_earlier_break": N_("follows from the {kind} break of {day}"),
    "follows_larger_side": N_("follows from another contract's margin, which moves the larger side"),
    "break_cleared": N_("a later reconciliation no longer found it"),
}
