from runoff.models.glm.increments import net_of_reversals
from tests.ratio_cases import experience_of


def test_a_fall_is_set_against_the_latest_rises_and_the_total_is_kept():
    netted = net_of_reversals(experience_of([[100, 130, 140, 120], [None, 50, 45], [5, -3], [7]]).paid)
    assert netted.cumulative.tolist() == [[100, 120, 120, 120], [0, 45, 45, 0], [0, 0, 0, 0], [7, 0, 0, 0]]
    assert not netted.known[1, 0]
