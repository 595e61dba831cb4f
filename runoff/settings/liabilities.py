"""[liabilities], [risk] and [margin]."""

from runoff.settings.section import Section


class LiabilitySettings(Section):
    pass


class RiskSettings(Section):
    pass


class MarginSettings(Section):
    pass
