from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from runoff.errors import InputError
from runoff.models.selection import periods_named
from runoff.periods import Calendar
from runoff.settings.models import ModelSettings
from runoff.settings.root import Settings
from tests.ratio_cases import HOULTRAM, experience_of, outstanding, simulated_totals, valued

ROWS = [[100, 150], [200, 280], [100, 300], [100]]
WHY = {"reason": "A test"}
HIGH = {"origin": 2003, "development": 1, **WHY}


def judged(rows=ROWS, **settings):
    return valued(
        experience_of(rows), methods=["chain_ladder", "selected_chain_ladder"], **{"tail": "none"} | settings
    )


@pytest.mark.parametrize(
    ("settings", "factor"),
    [
        ({"averaging": [{"average": "simple", **WHY}]}, (1.5 + 1.4 + 3) / 3),
        ({"averaging": [{"last": 2, **WHY}]}, 580 / 300),
        ({"exclusions": [HIGH]}, 430 / 300),
        ({"selected_factors": [{"development": 1, "factor": 1.7, **WHY}]}, 1.7),
    ],
)
def test_a_selection_moves_the_estimate_and_its_simulation_but_not_the_reference(settings, factor):
    segment = judged(**settings)
    fit, plain = segment.fits["selected_chain_ladder"], 730 / 400
    assert fit.project(segment.experience).sum() == pytest.approx(100 * (factor - 1))
    assert simulated_totals(fit, segment.experience, 100_000).mean() == pytest.approx(
        100 * (factor - 1), rel=0.02
    )
    assert segment.fits["chain_ladder"].project(segment.experience).sum() == pytest.approx(100 * (plain - 1))
    (judgement,) = segment.judgements
    assert judgement.method_effects == {"selected_chain_ladder": pytest.approx(100 * (factor - plain))}
    assert judgement.reason == "A test"


def test_each_effect_is_measured_with_the_other_judgements_in_place():
    segment = valued(
        experience_of(ROWS), methods=["selected_chain_ladder"], exclusions=[HIGH], tail={"factor": 1.1, **WHY}
    )
    effects = {judgement.setting: judgement.effect for judgement in segment.judgements}
    assert effects["exclusions"] == pytest.approx(1.1 * 100 * (430 / 300 - 730 / 400))
    assert effects["tail"] == pytest.approx(0.1 * (730 + 100 * 430 / 300))


def test_only_excluding_a_high_ratio_warns_of_downward_bias():
    high, low = judged(exclusions=[HIGH]), judged(exclusions=[HIGH | {"origin": 2002}])
    assert "downwards" in high.judgements[0].warning
    assert high.judgements[0].warning in high.fits["adopted"].diagnostics.warnings
    assert high.judgements[0].warning not in high.fits["chain_ladder"].diagnostics.warnings
    assert low.judgements[0].warning is None


def test_a_judgement_that_moves_nothing_says_so():
    segment = valued(experience_of(ROWS), methods=["chain_ladder"], exclusions=[HIGH], tail="none")
    assert "changes no figure" in segment.judgements[0].warning


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exclusions": [HIGH | {"origin": 1990}]}, "origins run from 2001 to 2004"),
        ({"exclusions": [HIGH | {"origin": 2004}]}, "not known at both"),
        ({"exclusions": [HIGH | {"origin": "last year"}]}, "is not a year"),
        ({"exclusions": [HIGH | {"basis": "incurred"}]}, "no incurred"),
        ({"selected_factors": [{"development": 2, "factor": 1.1, **WHY}]}, "ends at development period 2"),
        ({"adjustments": [{"origin": 2005, "amount": 1, **WHY}]}, "matches no cell"),
        ({"priors": [{"first_origin": 2005, "ratio": 1, **WHY}]}, "matches no cell"),
        ({"weights": [{"methods": {"ppci": 1}, **WHY}]}, "not in methods"),
        ({"weights": [{"methods": {"chain_lader": 1}, **WHY}]}, "Did you mean 'chain_ladder'"),
        ({"tail": {"curve": "weibull", "fit_from": 5, **WHY}}, "fewer than two factors"),
    ],
)
def test_a_judgement_that_matches_nothing_is_an_error(settings, message):
    with pytest.raises(InputError, match=message):
        judged(**settings)


@pytest.mark.parametrize("reason", [{}, {"reason": " "}])
def test_a_judgement_needs_a_reason(reason):
    with pytest.raises(ValidationError, match="reason"):
        ModelSettings.model_validate({"adjustments": [{"origin": 2001, "amount": 5, **reason}]})


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        ('"weibul"', "Did you mean 'weibull'"),
        ("1.05", "is a judgement"),
        ("{ factor = 1.1 }", r"tail\.reason"),
        ('{ factor = 0.5, reason = "A test" }', r"tail\.factor"),
        ('{ factor = 1.1, curve = "weibull", reason = "A test" }', "not both"),
    ],
)
def test_a_bad_tail_names_its_own_fault(tail, message):
    with pytest.raises(InputError, match=message):
        Settings.from_toml(f"[models]\ntail = {tail}")


def test_an_adjustment_is_added_to_its_origin_and_runs_off():
    later = experience_of(HOULTRAM)
    earlier = later.as_at(2009)
    plain = valued(earlier, tail="none").fits["adopted"]
    segment = valued(earlier, tail="none", adjustments=[{"origin": 2008, "amount": 5000, **WHY}])
    fit = segment.fits["adopted"]
    added = fit.project(earlier) - plain.project(earlier)
    assert added.sum(axis=1) == pytest.approx(5000 * (np.arange(9) == 7))
    assert segment.judgements[0].effect == pytest.approx(5000)
    assert simulated_totals(fit, earlier, 50) - simulated_totals(plain, earlier, 50) == pytest.approx(
        [5000] * 50
    )
    assert (outstanding(fit, later) - outstanding(plain, later)).sum() == pytest.approx(5000 - added[7, 0])


def test_an_inflation_assumption_has_its_effect_stored():
    experience, glm = experience_of(HOULTRAM), {"superimposed_inflation": 0.2, **WHY}
    high, plain = valued(experience, methods=["glm"], glm=glm), valued(experience, methods=["glm"])
    change = high.fits["adopted"].project(experience).sum() - plain.fits["adopted"].project(experience).sum()
    assert high.judgements[0].effect == pytest.approx(change)
    assert change > 0


@pytest.mark.parametrize(
    ("origin", "labels"),
    [
        (2019, ["FY2019Q1", "FY2019Q2", "FY2019Q3", "FY2019Q4"]),
        ("FY2019Q3", ["FY2019Q3"]),
        (date(2018, 7, 1), ["FY2019Q1"]),
        ("2019-06-30", ["FY2019Q4"]),
    ],
)
def test_an_origin_is_a_year_a_label_or_a_date(origin, labels):
    calendar = Calendar("quarter", year_end_month=6)
    assert [calendar.label(period) for period in periods_named(origin, calendar)] == labels
