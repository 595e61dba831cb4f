import numpy as np
import pytest

from runoff.models.expected_cost import CapeCod
from runoff.models.sight import sight_of
from runoff.settings.models import ModelSettings
from tests.ratio_cases import experience_of, outstanding, valued

PAID = [[100, 150, 180], [200, 300], [300]]
REPORTED = [[10, 10, 10], [20, 20], [30]]
PRIOR = {"priors": [{"ratio": 0.8, "reason": "Plan"}], "tail": "none"}


def test_a_method_far_from_the_middle_one_loses_its_weight():
    experience = experience_of(PAID)

    def with_last_factor(factor):
        chosen = [{"development": 2, "factor": factor, "reason": "Test"}]
        return valued(experience, selected_factors=chosen, tail="none").fits["selected_chain_ladder"]

    # The outstanding amounts are 750 f - 600: 300, 450, 600, 750 and 18,000.
    fits = {str(factor): with_last_factor(factor) for factor in (1.2, 1.4, 1.6, 1.8, 24.8)}
    assert sight_of(experience, ModelSettings(), fits).shares[:, -1] == pytest.approx([1, 1, 1, 1, 0.1**4])


def test_a_fit_on_premium_is_blind_to_a_new_origin_that_has_only_claim_counts():
    fit = CapeCod(ModelSettings()).fit(experience_of(PAID, premium=[300, 600, 900], reported=REPORTED))
    later = experience_of(
        [[100, 150, 180, 180], [200, 300, 360], [300, 450], [400]],
        premium=[300, 600, 900, 0],
        reported=[[10] * 4, [20] * 3, [30] * 2, [40]],
    )
    assert sight_of(later, ModelSettings(), {"cape_cod": fit}).shares.tolist() == [[1, 1, 1, 0]]


def test_a_loss_ratio_prior_stays_on_premium_when_one_origins_premium_is_late():
    experience = experience_of(PAID, premium=[300, 600, 0], reported=REPORTED)
    segment = valued(experience, **PRIOR)
    assert outstanding(segment.fits["bornhuetter_ferguson"], experience)[1] == pytest.approx(0.8 * 600 / 6)
    assert outstanding(segment.fits["adopted"], experience)[2] == pytest.approx(240, rel=0.02)


def test_a_first_year_is_valued_by_a_given_tail():
    experience = experience_of([[200]])
    segment = valued(experience, tail={"factor": 5, "reason": "Market pattern"})
    assert np.sum(outstanding(segment.fits["adopted"], experience)) == pytest.approx(800)
