"""The problem that engines see, what is known of it, and checkpoints of that."""
