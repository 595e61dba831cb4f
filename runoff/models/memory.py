"""Work that several methods need, done once for each experience and forgotten with it.

An experience and a fit never change, so the same objects give the same answer. Callers share that answer
and must not change it.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary

from runoff.experience import Experience

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_answers: WeakKeyDictionary[Experience, dict[tuple[object, ...], tuple[Any, object]]] = WeakKeyDictionary()


def remembered(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For a function of one experience, and of periods or frozen records, which are known by identity."""

    @wraps(function)
    def recall(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        if keywords:
            return function(*arguments, **keywords)
        experience = next(each for each in arguments if isinstance(each, Experience))
        others = [each for each in arguments if each is not experience]
        key = (function, *((each,) if isinstance(each, int) else id(each) for each in others))
        answers = _answers.setdefault(experience, {})
        if key not in answers:
            answer = function(*arguments, **keywords)
            if answer is experience:
                return answer  # keeping it would keep the experience for ever
            # The arguments are kept too, so that no new object can take one's identity.
            answers[key] = answer, others
        return cast(Answer, answers[key][0])

    return recall


@remembered
def as_it_stood(experience: Experience, period: int) -> Experience:
    """One object for each date, so that what is remembered of it serves every method."""
    return experience if period == experience.paid.as_at_period else experience.as_at(period)
