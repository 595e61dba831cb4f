"""[execution]."""

from pydantic import Field

from runoff.settings.section import Section


class ExecutionSettings(Section):
    processes: int = Field(0, ge=0, le=256, strict=True)
    """Without Dask: how many processes share long work. 0 is one for each core, up to four."""
    dask_address: str = ""
    """A Dask scheduler's, such as tcp://scheduler:8786."""
    local_workers: int = Field(0, ge=0, le=256, strict=True)
    """Without an address: how many Dask worker processes to start on this machine."""
