"""[source] and [results]: where claims are read and where results are kept."""

from pydantic import field_validator

from runoff.settings.section import Section, unknown

INPUT_TABLES = ("claims", "transactions", "ledger", "triangles", "exposure", "inflation", "yield_curve")


class SourceSettings(Section):
    url: str = "sqlite:///claims.db"
    queries: dict[str, str] = {}
    """A SELECT, or the path of a .sql file, by input table. An empty one switches the table off."""

    @field_validator("queries")
    @classmethod
    def _name_input_tables(cls, queries: dict[str, str]) -> dict[str, str]:
        for table in queries:
            if table not in INPUT_TABLES:
                raise ValueError(unknown("input table", table, list(INPUT_TABLES)))
        return queries


class ResultsSettings(Section):
    url: str = "sqlite:///results.db"
