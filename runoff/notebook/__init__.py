"""The Python API. Its public names are those of `runoff.__all__`."""
