"""A stage is a Prefect task inside a flow run, and a plain function outside one: that is `--direct`."""

import logging
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.utilities.annotations import quote
from sqlalchemy.exc import OperationalError
from threadpoolctl import threadpool_limits

from runoff.connections import UnreachableError

P = ParamSpec("P")
R = TypeVar("R")

log = logging.getLogger("runoff")


def _is_transient(_task: object, _run: object, state: State[Any]) -> bool:
    """A database that was away or busy may be back. Bad data would be just as bad next time."""
    transient = isinstance(state.data, UnreachableError | OperationalError)
    if transient:
        log.info("  The database did not answer; trying again")
    return transient


RETRY_TRANSIENT: dict[str, Any] = {
    "retries": 3,
    "retry_delay_seconds": [1, 4, 15],
    "retry_condition_fn": _is_transient,
}


def stage(progress: str = "", **options: Any) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """`progress` is shown when the stage starts; `options` are those of a Prefect task."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        as_task = task(cache_policy=NO_CACHE, persist_result=False, **options)(function)

        @wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> R:
            if progress:
                log.info(progress)
            # One thread of linear algebra gives the same figures on any number of cores.
            with threadpool_limits(1):
                if FlowRunContext.get() is None:
                    return function(*arguments, **keywords)
                # Quoted, so that Prefect neither walks through the data nor copies it.
                quoted = {name: quote(value) for name, value in keywords.items()}
                return cast(Callable[..., R], as_task)(*map(quote, arguments), **quoted)

        return call

    return decorate
