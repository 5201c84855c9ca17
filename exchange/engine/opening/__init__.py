"""The Opening Process (Options 3 §8)."""
