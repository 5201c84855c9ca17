"""The series, members and protections of the options mix."""

import exchange as x

CENT = 100
CLASS_SIZE = 100
MAKERS = ["MM1", "MM2", "MM3"]
VENUES = ["CBOE", "MIAX", "BOX"]
BROKERS = [f"BROKER{number}" for number in range(10)]
CAPACITIES = [x.Capacity.PRIORITY_CUSTOMER] * 3 + [
    x.Capacity.PROFESSIONAL,
    x.Capacity.BROKER_DEALER,
    x.Capacity.FIRM,
]
ROUTINGS = [x.Routing.FIND, x.Routing.SRCH] + [x.Routing.DNR] * 4
OPENING_TIME = 1_767_623_400 * x.SECOND


def symbols(count):
    """Classes of five expiries and ten strikes."""
    return [
        f"K{number // CLASS_SIZE}X350{number % 5 + 1}19{'CP'[number // 5 % 2]}{50 + number // 10 % 10:05}000"
        for number in range(count)
    ]


def protected_engine(series):
    """It charges fees, and every member has every limit set, though beyond what the stream reaches."""
    engine = x.Engine()
    commands = [x.AdvanceClock(to=OPENING_TIME)]
    commands += [x.DefineClass(root=symbol[:-15], pmm=MAKERS[0]) for symbol in series[::CLASS_SIZE]]
    commands += [x.ListSeries(series=symbol) for symbol in series]
    rates = [x.FeeRate(per_contract=0, capacity=x.Capacity.PRIORITY_CUSTOMER)]
    rates += [x.FeeRate(per_contract=10 * CENT, liquidity=x.Liquidity.MAKER), x.FeeRate(per_contract=4_500)]
    commands.append(x.SetFees(rates=rates, marketing_fee=70 * CENT))
    thresholds = dict.fromkeys(["percentage", "volume", "delta", "vega"], 10**6)
    totals = {"max_daily_value": 10**16, "max_daily_size": 10**10}
    for member in MAKERS:
        commands.append(x.SetMemberLimits(member=member, max_purges=10))
        commands.append(x.SetQuoteLimits(member=member, **thresholds))
    for member in BROKERS:
        commands.append(x.SetMemberLimits(member=member, max_orders=10**7, max_contracts=10**7))
        commands.append(x.SetFirmLimits(firm=member, max_order_value=10**10, max_order_size=1_000, **totals))
        commands.append(x.SetMarketAccess(member=member, max_size=1_000, max_value=10**10))
    if any(isinstance(event, x.Rejected) for command in commands for event in engine.apply(command)):
        raise SystemExit("a setting was refused")
    return engine
