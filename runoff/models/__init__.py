"""Reserving methods, a file each, behind one interface. Nothing here knows a database, file or report."""
