import pytest

from runoff.cycle.advance import Task, advance
from runoff.cycle.opening import Opening, Position
from runoff.liability.economy import Economy
from runoff.models.adopted import ADOPTED
from runoff.monitoring.strategies import is_rolled
from tests.cycle_cases import BEFORE, LADDER, paid_only, settings, valued


@pytest.mark.parametrize(
    ("later", "tail", "rolled"), [(5, "auto", True), (70, "auto", False), (70, "none", True)]
)
def test_a_book_that_outgrows_its_automatic_tail_is_fitted_afresh(later, tail, rolled):
    chosen = settings(LADDER, {"tail": tail})
    opening = Opening(Position(BEFORE, Economy()), None, valued(BEFORE, chosen), chosen, 0.0, 0.0)
    # The year's other payments are 330.
    now = paid_only(
        [[100, 200, 300, 330, 330 + later], [100, 200, 300, 330], [100, 200, 300], [100, 200], [100]]
    )
    adopted = advance(Task(now, chosen, 0, True, opening)).fits[ADOPTED]
    assert is_rolled(adopted) == rolled
    assert any("18% are later in development" in text for text in adopted.diagnostics.warnings) != rolled
