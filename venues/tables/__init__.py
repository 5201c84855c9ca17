"""Tables as people and programs save them: what the readers of chains and of recorded days share."""
