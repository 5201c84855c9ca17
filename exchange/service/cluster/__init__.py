"""Partitions: which process has a class, and how a request reaches the others."""
