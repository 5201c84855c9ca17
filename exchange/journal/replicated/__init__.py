"""The journal as a NATS JetStream stream. docs/failover.md says how it works."""
