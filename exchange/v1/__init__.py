"""The `exchange.v1` messages and services, generated from `protos/` by `make protos`."""
