"""`[journal.replication]`: the NATS JetStream stream that holds the journal."""

from typing import Annotated

from pydantic import Field

from exchange.service.setting_values import Name, Table


class ReplicationSettings(Table):
    servers: Annotated[list[str], Field(min_length=1, max_length=32)]
    stream: Name = "EXCHANGE"
    replicas: Annotated[int, Field(ge=1, le=5)] = 3
