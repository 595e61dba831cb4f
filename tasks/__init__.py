"""Prefect tasks, a file a stage: thin wrappers over the library."""
