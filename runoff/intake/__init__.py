"""From files and databases to a snapshot, and from a snapshot to triangles."""
