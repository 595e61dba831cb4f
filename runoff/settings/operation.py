"""[schedule] and [notifications]."""

from runoff.settings.section import Section


class ScheduleSettings(Section):
    pass


class NotificationSettings(Section):
    pass
