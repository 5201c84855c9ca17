"""The connections to away venues."""
