"""Names, codes, dates and amounts as people write them, in files and databases alike."""

from runoff.intake.values.columns import as_text, column_array
from runoff.intake.values.conversion import typed_batches
from runoff.intake.values.names import match_columns

__all__ = ["as_text", "column_array", "match_columns", "typed_batches"]
