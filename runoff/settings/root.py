"""The whole of runoff.toml."""

import tomllib
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from runoff.errors import InputError
from runoff.periods import Calendar, Grain
from runoff.settings.backtest import BacktestSettings
from runoff.settings.checks import CheckSettings, ReconciliationSettings, Waiver
from runoff.settings.cycle import CycleSettings
from runoff.settings.databases import ResultsSettings, SourceSettings
from runoff.settings.execution import ExecutionSettings
from runoff.settings.input import InputSettings
from runoff.settings.liabilities import LiabilitySettings, MarginSettings, RiskSettings
from runoff.settings.models import ModelSettings
from runoff.settings.operation import NotificationSettings, ScheduleSettings
from runoff.settings.report import ReportSettings
from runoff.settings.section import Section, unknown
from runoff.settings.simulation import SimulationSettings


class CalendarSettings(Section):
    grain: Grain = "quarter"
    year_end_month: int = Field(12, ge=1, le=12, strict=True)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.grain, self.year_end_month)


class SegmentSettings(ModelSettings):
    """The keys of [models], and beneath them the other tables that a segment may override."""

    liabilities: LiabilitySettings = LiabilitySettings()
    risk: RiskSettings = RiskSettings()
    cycle: CycleSettings = CycleSettings()


_BY_SEGMENT = ("liabilities", "risk", "cycle")


class Settings(Section):
    source: SourceSettings = SourceSettings()
    input: InputSettings = InputSettings()
    results: ResultsSettings = ResultsSettings()
    calendar: CalendarSettings = CalendarSettings()
    checks: CheckSettings = CheckSettings()
    reconciliation: ReconciliationSettings = ReconciliationSettings()
    waivers: tuple[Waiver, ...] = ()
    models: ModelSettings = ModelSettings()
    simulation: SimulationSettings = SimulationSettings()
    liabilities: LiabilitySettings = LiabilitySettings()
    risk: RiskSettings = RiskSettings()
    margin: MarginSettings = MarginSettings()
    cycle: CycleSettings = CycleSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    notifications: NotificationSettings = NotificationSettings()
    execution: ExecutionSettings = ExecutionSettings()
    backtest: BacktestSettings = BacktestSettings()
    report: ReportSettings = ReportSettings()
    segments: dict[str, SegmentSettings] = {}
    """Each named segment's settings in full: the shared ones, with the segment's own keys laid over them."""

    @model_validator(mode="before")
    @classmethod
    def _lay_segments_over_models(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("segments"), dict):
            shared = _overlay(
                given.get("models", {}), {key: given[key] for key in _BY_SEGMENT if key in given}
            )
            segments = {name: _overlay(shared, own) for name, own in given["segments"].items()}
            return given | {"segments": segments}
        return given

    def for_segment(self, name: str) -> SegmentSettings:
        if name in self.segments:
            return self.segments[name]
        return SegmentSettings.model_construct(
            **dict(self.models), **{key: getattr(self, key) for key in _BY_SEGMENT}
        )

    def cap_of(self, segment: str) -> float | None:
        return self.for_segment(segment).large_claim_cap

    def require_segments(self, present: list[str]) -> None:
        """Settings for a segment that is not there are probably meant for one that is."""
        for name in self.segments:
            if name not in present:
                raise InputError(f"runoff.toml: segments: {unknown('segment', name, present)}")

    @classmethod
    def from_toml(cls, text: str) -> Self:
        try:
            return cls.model_validate(tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"runoff.toml is not valid TOML: {error}.") from None
        except ValidationError as error:
            raise InputError(f"runoff.toml: {_explain(error)}") from None


def _overlay(shared: Any, own: Any) -> Any:
    if isinstance(shared, dict) and isinstance(own, dict):
        return shared | {key: _overlay(shared.get(key), value) for key, value in own.items()}
    return own


def _explain(error: ValidationError) -> str:
    """Describe the first bad key, joining the complaints of each form that its value might have had."""
    problems = error.errors(include_url=False)
    first = next((problem for problem in problems if problem["type"] == "value_error"), problems[0])
    place = _place(first)
    if first["type"] == "value_error":
        message = first["msg"].removeprefix("Value error, ").rstrip(".")
    elif first["type"] == "missing":
        message = "this key is required"
    else:
        wanted = [
            problem["msg"].removeprefix("Input should be ")
            for problem in problems
            if _place(problem) == place
        ]
        # A value is quoted only when it is short and cannot hold a password.
        secret = isinstance(first["input"], dict | list) or "://" in str(first["input"])
        found = "" if secret else f", not {first['input']!r}"
        message = f"expected {', or '.join(dict.fromkeys(wanted))}{found}"
    return f"{place + ': ' if place else ''}{message}{'' if message.endswith('?') else '.'}"


def _place(problem: Mapping[str, Any]) -> str:
    """The dotted key, without the names that pydantic gives to the members of a union."""
    parts = (str(part + 1) if isinstance(part, int) else part for part in problem["loc"])
    return ".".join(
        part
        for part in parts
        if "[" not in part and not part.startswith("constrained-") and part not in ("str", "float", "int")
    )
