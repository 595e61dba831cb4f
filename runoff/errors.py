"""The errors that are the user's to mend."""


class InputError(Exception):
    """Bad usage, settings, file or database. The message says what was found, where, and what to do."""


class UnfinishedError(Exception):
    """A run that was waited for was cancelled or failed, in another process."""


class BlockedError(Exception):
    """A run was stopped by its data checks, having stored their evidence and written its report."""

    def __init__(self, run_id: str, checks: list[str]) -> None:
        super().__init__(run_id, checks)
        self.run_id = run_id
        self.checks = checks

    def __str__(self) -> str:
        return f"Run {self.run_id} was blocked by {', '.join(self.checks)}."
