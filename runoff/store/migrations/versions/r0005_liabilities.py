"""Liabilities and their uncertainty."""

revision = "r0005"
down_revision = "r0004"


def upgrade() -> None:
    pass
