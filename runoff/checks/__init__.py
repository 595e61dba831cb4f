"""Data checks, the ledger reconciliation and waivers."""
