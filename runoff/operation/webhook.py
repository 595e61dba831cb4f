"""Tells a webhook how a run ended."""

import json
import logging
from collections.abc import Mapping
from typing import Any

import httpx

from runoff.connections import from_environment
from runoff.errors import InputError
from runoff.settings.operation import NotificationSettings

_SECONDS = 10

log = logging.getLogger("runoff")


def notify(settings: NotificationSettings, outcome: Mapping[str, Any]) -> None:
    """A webhook that fails cannot undo a run, so it is only logged, without its secret address."""
    occasions = [outcome["status"], *(["drift"] if outcome["drifting_segments"] else [])]
    if not settings.webhook or not set(occasions) & set(settings.on):
        return
    text = f"Runoff: run {outcome['run_id']} as at {outcome['as_at']} is {outcome['status']}."
    if outcome["drifting_segments"]:
        text += f" Experience has drifted in {len(outcome['drifting_segments'])} of its segments."
    body = json.dumps({"text": text, "events": occasions, **outcome}, default=str)
    try:
        address = from_environment(settings.webhook, "notifications.webhook")
        response = httpx.post(
            address, content=body, headers={"Content-Type": "application/json"}, timeout=_SECONDS
        )
    except InputError as error:
        log.warning("The webhook was not called: %s", error)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        log.warning("The webhook could not be reached (%s).", type(error).__name__)
    else:
        if not response.is_success:
            log.warning("The webhook answered with status %d.", response.status_code)
