"""[cycle]."""

from runoff.settings.section import Section


class CycleSettings(Section):
    pass
