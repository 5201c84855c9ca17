"""Complex Orders (Options 3 §14 and §16), and the Legging Orders that they give rise to (§7(k))."""
