"""Alembic migrations. They are the one definition of the results tables: the code reflects what they make.

A released migration is never edited. Name a new one `rNNNN_what.py`, with `revision = "rNNNN"`.
"""
