"""What differs between two sets of settings."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from runoff.settings.root import Settings

_NOT_SET = "not set"


@dataclass(frozen=True)
class Change:
    setting: str
    earlier: str
    later: str


def changes(earlier: Settings, later: Settings) -> list[Change]:
    """A segment's key is listed only if it changed other than by following the shared one."""
    # Where the databases are is no assumption, and it changes whenever a workspace is moved.
    left_out: dict[str, Any] = {"segments": True, "source": {"url"}, "results": True}
    found = list(
        _differences(
            "",
            earlier.model_dump(mode="json", exclude=left_out),
            later.model_dump(mode="json", exclude=left_out),
        )
    )
    shared = {(change.setting.removeprefix("models."), change.earlier, change.later) for change in found}
    for name in sorted({*earlier.segments, *later.segments}):
        own = _differences(
            "", *(settings.for_segment(name).model_dump(mode="json") for settings in (earlier, later))
        )
        found += [
            Change(f"segments.{name}.{change.setting}", change.earlier, change.later)
            for change in own
            if (change.setting, change.earlier, change.later) not in shared
        ]
    return found


def _differences(key: str, earlier: Any, later: Any) -> Iterator[Change]:
    if isinstance(earlier, dict) and isinstance(later, dict):
        for name in earlier | later:
            yield from _differences(f"{key}.{name}" if key else name, earlier.get(name), later.get(name))
    elif earlier != later:
        yield Change(key, _shown(earlier), _shown(later))


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_shown(part)}" for key, part in value.items() if part not in (None, []))
    if isinstance(value, list):
        return ("; " if any(isinstance(part, dict) for part in value) else ", ").join(
            map(_shown, value)
        ) or _NOT_SET
    return _NOT_SET if value is None else value if isinstance(value, str) else json.dumps(value)
