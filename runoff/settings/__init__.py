"""The settings of a workspace: frozen records that refuse unknown keys."""
