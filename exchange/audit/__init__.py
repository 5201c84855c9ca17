"""An independent check of a journal. It reads the stored messages, and shares no logic with the engine."""
