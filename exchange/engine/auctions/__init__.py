"""Auctions and crosses (Options 3 §11, §12 and §13)."""
