"""The English of each sentence that is stored in an event, by its code.

A code and its parameters are in ledgers for good. Release 1.0.0 stored this English itself, and
`verify` compares those ledgers with it.
"""


def N_(template: str) -> str:
    """Marks a template for Babel to extract. It is worded later."""
    return template


TEMPLATES = {
    # Parts
    "clauses": N_("{clauses}"),
    "sum": N_("{addends}"),
    # Where a rate comes from, if not from an article
    "notice": N_("the notice for {product} from {from_day}"),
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
    "odd_fill": N_("fill {trade_id} of {lots} lots is not a multiple of {multiple}"),
    "odd_position": N_("{lots} {side} lots are not a multiple of {multiple}"),
    "person_near_delivery": N_("a natural person holds {lots} {side} lots past {due}"),
    "over_limit": N_("{lots:,} {side} lots against a limit of {limit:,}"),
    "over_fixed_limit": N_(
        "{lots:,} {side} lots against a limit of {limit:,} (the fixed figure, as open interest is unknown)"
    ),
    "large_trader": N_(
        "{lots:,} {side} lots against a limit of {limit:,}: a report is due from {report_rate}"
    ),
    "large_trader_fixed_limit": N_(
        "{lots:,} {side} lots against a limit of {limit:,} (the fixed figure, as open interest is"
        " unknown): a report is due from {report_rate}"
    ),
    "over_quota": N_("{lots:,} {side} {purpose} lots used with a quota of {quota:,}"),
    "no_quota": N_("{lots:,} {side} {purpose} lots used with no approved quota"),
    "reserve_below_minimum": N_("reserve {reserve:,} is below {minimum:,}: it may not open"),
    "reserve_below_zero": N_("reserve {reserve:,} is below {minimum:,}: it is liquidated"),
    "settlement_outside_band": N_(
        "settled at {price}, outside {down_price} to {up_price}: a wrong price, or a notice that "
        "the ledger lacks"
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
    # Notes on a contract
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
    # Orders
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
}
