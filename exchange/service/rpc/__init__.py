"""The gRPC services. They check and translate; the sequencer decides."""
