import pytest

from runoff.cycle.judgements import carried_judgements
from runoff.models.adopted import ADOPTED
from tests.cycle_cases import AFTER, BEFORE, LADDER, rolled, settings, valued


def test_adjustments_that_share_an_origin_run_off_as_one():
    given = [(2003, 300, "a"), (2002, 130, "b"), (2003, -70, "c")]
    adjustments = [dict(zip(("origin", "amount", "reason"), each, strict=True)) for each in given]
    chosen = settings(LADDER, {"adjustments": adjustments})
    adopted = rolled(valued(BEFORE, chosen), BEFORE, AFTER, chosen)[ADOPTED]
    listed = carried_judgements((), chosen.adjustments, adopted, AFTER)
    # The year took 100 of the 130 expected on 2002, and 100 of the 230 on 2003.
    assert {each.reason: each.effect for each in listed} == pytest.approx({"b": 30, "a; c": 130})
