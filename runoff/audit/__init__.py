"""The audit trail: verifying, approving and exporting runs."""
