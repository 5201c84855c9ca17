"""Trades a recorded day on a virtual clock, and compares the routing strategies on it."""
