"""What every migration does in the same way."""

from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa
from alembic import op

from runoff.sql_files import sql_text

TEXT, DATE, TIME, FLAG, COUNT = (
    sa.Text(),
    sa.Date(),
    sa.DateTime(),
    sa.Boolean(),
    sa.BigInteger(),
)
NUMBER: sa.Double[float] = sa.Double()
EXACT = sa.Numeric(28, 6)


def create_results_table(
    table: str,
    /,
    optional: Collection[str] = (),
    primary_key: Sequence[str] = (),
    **columns: sa.types.TypeEngine[Any],
) -> None:
    """An append-only table with a `run_id`. Columns are required unless listed as optional."""
    op.create_table(
        table,
        sa.Column("run_id", TEXT, nullable=False, index=True),
        *(
            sa.Column(name, kind, nullable=name in optional, autoincrement=False)
            for name, kind in columns.items()
        ),
        *([sa.PrimaryKeyConstraint(*primary_key)] if primary_key else []),
    )
    run_sql(f"append_only_{op.get_bind().dialect.name}", table=table)


def run_sql(name: str, **names: str) -> None:
    for statement in sql_text(f"results/{name}").format(**names).split("-- next"):
        op.get_bind().exec_driver_sql(statement)
