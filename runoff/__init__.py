"""Runoff: an insurer's scheduled claims valuation, from unit records to a report."""

from runoff import telemetry

telemetry.switch_off()
