"""Simulation and margins."""
