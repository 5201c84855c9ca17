"""The settings file against what operators have changed since the last start: the later change wins."""

from typing import Final

from exchange.engine.commands import Command
from exchange.engine.events import Rejected
from exchange.engine.fees import FeeRate, SetFees
from exchange.engine.risk.commands import SetFirmLimits
from exchange.engine.terms import Capacity, Liquidity
from exchange.journal.codec import Fields
from exchange.service.draft import Draft
from exchange.service.limits import write_fees
from exchange.service.market_settings import FeeSettings, FirmSettings, RateSettings
from exchange.service.membership import apply_limits
from exchange.service.memos import Memos
from exchange.service.settings import Settings, SettingsError

_MEMO: Final = "settings"
_FREE: Final = SetFees(rates=[])


class Precedence:
    """It remembers what the file said, and so can tell an edit of the file from an operator's change."""

    def __init__(self, memos: Memos, notices: list[str]) -> None:
        self.notices: Final = notices
        self._memos: Final = memos
        self._said: Final = memos.get(_MEMO)

    def due(self, table: str, given: Fields, in_force: Fields, defaults: Fields) -> Fields:
        """Those of a table's values that are to be applied now. There is a notice whoever loses."""
        due = {}
        for key, value in given.items():
            name = f"{table}{key}"
            is_edited = name not in self._said or self._said[name] != value
            before, self._said[name] = self._said.get(name, defaults[key]), value
            if value == in_force[key]:
                continue
            if not is_edited:
                self.notices.append(f"{name}: an operator's change stands, since the file's value is older")
                continue
            due[key] = value
            if in_force[key] != before:
                self.notices.append(f"{name}: the file's new value replaces one that was set elsewhere")
        return due

    def remember(self) -> None:
        self._memos.put(_MEMO, self._said)


def apply_setting(draft: Draft, command: Command) -> None:
    """Raises `SettingsError`."""
    for event in draft.apply(command):
        if isinstance(event, Rejected):
            raise SettingsError(event.text)


def apply_limits_and_fees(draft: Draft, settings: Settings, precedence: Precedence) -> None:
    _apply_members(draft, precedence.notices)
    for name, table in settings.firms.items():
        _apply_firm(draft, name, table, precedence)
    if "fees" in settings.model_fields_set:
        _apply_fees(draft, settings.fees, precedence)


def _apply_members(draft: Draft, notices: list[str]) -> None:
    """A member is the file's or the operators' as a whole, since its token and roles go with it."""
    for name, stored in draft.roster.from_settings.items():
        if draft.state.members.get(name, stored) != stored:
            notices.append(f"members.{name}: the file's member replaces the one that an operator added")
    for name in apply_limits(draft):
        if name not in draft.roster.members:
            notices.append(f"members.{name} is no longer in the file, so its firm and limits are gone")


def _apply_firm(draft: Draft, name: str, table: FirmSettings, precedence: Precedence) -> None:
    none, firm = SetFirmLimits(firm=name).as_dict(), draft.state.market.firms.get(name)
    in_force: Fields = none if firm is None else firm.limits.as_dict()
    if due := precedence.due(f"firms.{name}.", table.model_dump(exclude_none=True), in_force, none):
        apply_setting(draft, SetFirmLimits(**in_force | due))


def _apply_fees(draft: Draft, table: FeeSettings, precedence: Precedence) -> None:
    """The order of the rates matters, so the schedule is one value."""
    wanted = SetFees(rates=[_rate(rate) for rate in table.rates], marketing_fee=table.marketing_fee)
    if not (wanted.marketing_fee or any(rate.per_contract for rate in wanted.rates)):
        wanted = _FREE  # as the engine keeps it
    schedules = ({"fees": write_fees(each)} for each in (wanted, draft.state.market.fees or _FREE, _FREE))
    if precedence.due("", *schedules):
        apply_setting(draft, wanted)


def _rate(rate: RateSettings) -> FeeRate:
    return FeeRate(
        per_contract=rate.per_contract,
        capacity=None if rate.capacity is None else Capacity[rate.capacity.upper()],
        liquidity=None if rate.liquidity is None else Liquidity[rate.liquidity.upper()],
        select=rate.select,
        root=rate.root or "",
    )
