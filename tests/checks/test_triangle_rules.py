"""Checks on supplied triangles, with the broken counts from Taylor and Xu's (2013) slides."""

from itertools import accumulate

import pytest

from runoff.checks.expectations import run_suites
from runoff.checks.rules import run_rules
from runoff.checks.suites import all_suites
from runoff.settings.checks import CheckSettings
from tests.snapshots import CLAIMS, TRANSACTIONS, YEARS, rows, take_snapshot

# "Finalisation count data (3)": open claims, with the first column printed along the second-last diagonal.
OPEN = [
    [0, 229, 162, 81, 43, 23, 11, 8, -5, 4],
    [876, 513, 231, 105, 42, 25, 16, 463, 7],
    [1424, 854, 272, 108, 66, 34, 305, 8],
    [1693, 475, 182, 86, 42, 1285, 17],
    [1476, 445, 204, 95, 1922, 23],
    [1159, 384, 152, 4690, 34],
    [1521, 336, 8516, 57],
    [953, 9641, 114],
    [8170, 114],
    [409],
]
# Company 38733: finalisations in each year.
FINALISATIONS = [
    [2057, 1520, 84, 18, 27, 1, 14, 7, 37, 1],
    [3524, 834, 111, 64, 7, 13, 10, 282, 3],
    [4438, 836, 178, 6, 24, 15, 4, 4],
    [4577, 821, 111, 62, 30, 18, 3],
    [5656, 913, 142, 55, 25, 10],
    [6067, 1011, 143, 46, 29],
    [5760, 940, 120, 46],
    [5487, 820, 113],
    [5190, 734],
    [4908],
]
# Company 3360, accident year 1990: the share of its claims not yet finalised.
UNFINALISED = [0.473, 0.109, 0.049, 0.008, -0.036, -0.051, 0.018, 0.014]


def cells(segment, counts, first=1988, paid=lambda age, finalised: 1000 * age):
    """`counts` are rows of (reported, finalised)."""
    return [
        f"{segment},{origin},{age},{paid(age, finalised)},{reported},{finalised},"
        for origin, row in enumerate(counts, first)
        for age, (reported, finalised) in enumerate(row, 1)
    ]


@pytest.fixture(scope="module")
def failures(tmp_path_factory):
    sound = [[(1000, 1000 - 400 // age) for age in range(1, 11 - origin)] for origin in range(10)]
    lines = [
        *cells("sound", sound),
        *cells("open", [[(10_000, 10_000 - count) for count in row] for row in OPEN]),
        *cells("38733", [[(9000, count) for count in accumulate(row)] for row in FINALISATIONS]),
        *cells("3360", [[(1000, round(1000 * (1 - share))) for share in UNFINALISED]], first=1990),
        *cells("made-up", sound, paid=lambda age, finalised: 2500 * finalised),
        *cells("some-diagonals", [[(9, ""), (9, 8)], [(9, 5)]], first=1996),
        *["stale,1995,1,5,,,", "stale,1995,2,6,,,", "stale,1995,3,7,,,", "stale,1996,1,5,,,"],
        *["hole,1995,1,5,,,", "hole,1995,3,7,,,"],
        *["premium,1996,1,5,,,10", "premium,1996,2,6,,,11"],
        *["start-up,1996,1,0,,,", "start-up,1996,2,0,,,", "start-up,1997,1,5,,,"],
        *["negative,1997,1,-5,,,", "twice,1997,1,5,,,", "twice,1997,1,6,,,", "both,1997,1,5,,,"],
    ]
    snapshot = take_snapshot(
        tmp_path_factory.mktemp("triangles"),
        "1997-12-31",
        YEARS,
        triangles=rows("segment,origin,development,paid,reported,finalised,earned_premium", "\n".join(lines)),
        claims=rows(CLAIMS, "A,both,1997-01-01,1997-01-01"),
        transactions=rows(TRANSACTIONS, "A,1997-01-01,payment,1"),
    )
    with snapshot.queries() as queries:
        suites = [suite for suite in all_suites({}) if suite.table == "triangles"]
        results = run_suites(suites, queries, snapshot.rows) + run_rules(
            queries, snapshot.rows, CheckSettings()
        )
    assert [result.error for result in results if result.error] == []
    return {result.check.name: result.failures for result in results if not result.passed}


def cells_named(failures):
    """(segment, origin year, development), read from each row's description."""
    places = failures["detail"].str.extract(r"starting (\d{4}).*?development (\d+)").astype(int)
    return set(zip(failures["segment"], places[0], places[1], strict=True))


def test_negative_open_counts_are_named(failures):
    assert cells_named(failures["counts_possible"]) == {
        ("open", 1988, 9),
        ("3360", 1990, 5),
        ("3360", 1990, 6),
    }


def test_the_misplaced_diagonal_of_open_counts_is_named(failures):
    diagonal = {("open", origin, 1997 - origin) for origin in range(1989, 1996)}
    assert cells_named(failures["open_counts_run_off"]) == diagonal | {("open", 1988, 2), ("3360", 1990, 7)}


def test_a_late_spike_in_finalisations_is_named(failures):
    named = cells_named(failures["finalisation_counts_smooth"])
    assert {cell for cell in named if cell[0] != "open"} == {("38733", 1989, 8)}


@pytest.mark.parametrize(
    ("check", "segment"),
    [
        ("counts_not_made_up", "made-up"),
        ("counts_on_every_diagonal", "some-diagonals"),
        ("triangles_reach_as_at", "stale"),
        ("triangles_paid_complete", "hole"),
        ("triangles_premium_constant", "premium"),
        ("triangles_steady_volume", "start-up"),
        ("triangles_paid_not_negative", "negative"),
        ("triangles_key_unique", "twice"),
        ("triangles_segment_not_in_claims", "both"),
    ],
)
def test_each_other_defect_is_named_in_its_own_segment_only(failures, check, segment):
    assert set(failures[check]["segment"]) == {segment}


def test_a_sound_triangle_fails_nothing(failures):
    assert [check for check, failing in failures.items() if "sound" in set(failing["segment"])] == []
