import gc
import weakref

from runoff.models.memory import as_it_stood, remembered
from runoff.settings.glm import GlmSettings
from tests.glm_cases import portfolio
from tests.ratio_cases import HOULTRAM, experience_of, valued


def test_an_answer_serves_only_its_own_experience_and_arguments():
    answer = remembered(lambda experience, settings: object())
    first, second, settings = experience_of(HOULTRAM), experience_of(HOULTRAM), GlmSettings()
    assert answer(first, settings) is answer(first, settings)
    assert answer(second, settings) is not answer(first, settings)
    assert answer(first, GlmSettings()) is not answer(first, settings)


def test_an_earlier_date_sees_only_its_own_diagonals():
    experience = experience_of([[100, 150, 160], [110, 170], [120]])
    assert as_it_stood(experience, 2002).paid.latest.tolist() == [150, 110]
    assert as_it_stood(experience, 2001).paid.latest.tolist() == [100]


def test_what_is_remembered_does_not_keep_an_experience_alive():
    whole = portfolio()
    experience = whole.as_at(whole.paid.first_origin + 10)
    assert "adaptive_ppcf" in valued(experience).fits
    alive = weakref.ref(experience)
    del experience
    gc.collect()
    assert alive() is None
