"""Risk protections (Options 3 §15, §17 and §28)."""
