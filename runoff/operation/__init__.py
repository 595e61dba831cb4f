"""Running unattended: when valuations fall due, and telling people how they went."""
