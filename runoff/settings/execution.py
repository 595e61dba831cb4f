"""[execution]."""

from pydantic import Field

from runoff.settings.section import Section


class ExecutionSettings(Section):
    dask_address: str = ""
    """A Dask scheduler's, such as tcp://scheduler:8786."""
    local_workers: int = Field(0, ge=0, le=256, strict=True)
    """Without an address: how many Dask worker processes to start on this machine."""
