"""The error that is the user's to mend."""


class InputError(Exception):
    """Bad usage, settings, file or database. The message says what was found, where, and what to do."""
