"""One order's story, in sentences, from the journal."""
