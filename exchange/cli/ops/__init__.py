"""`exchange ops`: the list of its commands."""

import typer

from exchange.cli.connect import connected
from exchange.cli.ops import classes, fees, members, risk, routing, server, stock, trading, views


def register(app: typer.Typer) -> None:
    ops = typer.Typer(
        no_args_is_help=True,
        help="Market Operations: classes, the day, routing, stock, members and fees.",
    )
    commands = {
        "status": views.status,
        "directory": views.directory,
        "add-series": classes.add_series,
        "class": classes.define_class,
        "settings": classes.show_settings,
        "session": trading.session,
        "halt": trading.halt,
        "resume": trading.resume,
        "limit-state": trading.limit_state,
        "fast-market": trading.fast_market,
        "closing-only": trading.closing_only,
        "corporate-action": trading.corporate_action,
        "kill": risk.kill_member,
        "reenable": risk.reenable,
        "firm-limits": risk.firm_limits,
        "limits": risk.limits,
        "fees": fees.show_fees,
        "set-fees": fees.set_fees,
        "routing": routing.routing,
        "self-help": routing.self_help,
        "routes": routing.routes,
        "resolve": routing.resolve,
        "stock-quote": stock.stock_quote,
        "stock-orders": stock.stock_orders,
        "resolve-stock": stock.resolve_stock,
        "business-date": server.business_date,
        "snapshot": server.snapshot,
        "advance": server.advance,
    }
    for name, command in commands.items():
        ops.command(name)(connected(command))  # type: ignore[arg-type]
    members.register(ops)
    app.add_typer(ops, name="ops")
