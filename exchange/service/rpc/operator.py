"""What the parts of OperationsService share."""

import logging
from collections.abc import Callable
from typing import Any, Final

from exchange.engine.commands import Command
from exchange.engine.events import Rejected
from exchange.engine.terms import RejectReason, RequestKind
from exchange.service.draft import Draft
from exchange.service.gate import Call, Service
from exchange.service.reports import write_rejection
from exchange.v1.types_pb2 import Rejection

log: Final = logging.getLogger(__name__)


class OperatorService(Service):
    async def _apply(self, call: Call, command: Command) -> Rejection | None:
        return await self._apply_made(call, lambda: command)

    async def _apply_made(self, call: Call, make: Callable[[], Command]) -> Rejection | None:
        """For a command that depends on what is before it in its batch."""

        def job(draft: Draft) -> tuple[Command, Rejection | None]:
            command = make()
            return command, first_rejection(command, draft)

        command, rejection = await self.sequencer.submit(job)
        if rejection is None:
            log.info("operation", extra={"operator": call.caller.name, "command": repr(command)})
        return rejection


def first_rejection(command: Command, draft: Draft) -> Rejection | None:
    refused = [event for event in draft.apply(command) if isinstance(event, Rejected)]
    return Rejection(**write_rejection(refused[0])) if refused else None


def refused_operation(text: str, reason: RejectReason = RejectReason.INVALID_SETTING) -> Rejection:
    fields: dict[str, Any] = {"reason": reason, "text": text, "request": RequestKind.OPERATION}
    return Rejection(**fields)
