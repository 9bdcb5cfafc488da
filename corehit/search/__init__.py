"""The ledger, the schedule and the supervisor."""
