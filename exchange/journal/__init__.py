"""What is stored, and how the exchange comes back from it."""
