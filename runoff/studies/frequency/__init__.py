"""Mulquiney's (2008) experiment on how often, and how, to revalue between annual valuations."""
