"""The server: sequencer, gRPC services, feeds, access and away venues."""
