import re
from importlib.resources import files

import pytest

from runoff.errors import InputError
from runoff.settings.root import Settings

TEMPLATE = files("runoff.settings").joinpath("template.toml").read_text()


def test_the_template_and_an_empty_file_both_give_the_contracts_defaults():
    settings = Settings.from_toml("")
    assert Settings.from_toml(TEMPLATE) == settings
    assert (settings.source.url, settings.results.url) == ("sqlite:///claims.db", "sqlite:///results.db")
    assert (settings.calendar.grain, settings.simulation.draws, settings.simulation.seed) == (
        "quarter",
        10_000,
        0,
    )


def test_every_line_of_the_template_works_when_uncommented():
    settings = Settings.from_toml(re.sub(r"(?m)^# (?=\w+ = |\[)", "", TEMPLATE))
    assert settings.waivers[0].max_amount == 500
    assert settings.simulation == Settings().simulation


def test_a_segment_overrides_only_the_keys_that_it_names():
    settings = Settings.from_toml('[models]\nmethods = ["ppci"]\n[segments."O\'Brien; --"]\ntail = "none"')
    own, other = settings.for_segment("O'Brien; --"), settings.for_segment("other")
    assert (own.methods, own.tail, other.methods, other.tail) == (("ppci",), "none", ("ppci",), "auto")
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[simulation]\ndraw = 5", "simulation: unknown key 'draw'. Did you mean 'draws'?"),
        ("[calender]", "Did you mean 'calendar'?"),
        ('[segments.x]\ntial = "none"', "segments.x: unknown key 'tial'. Did you mean 'tail'?"),
        ('[source.queries]\nclaim = "SELECT 1"', "Did you mean 'claims'?"),
        (
            '[calendar]\ngrain = "week"',
            "calendar.grain: expected 'month', 'quarter', 'half' or 'year', not 'week'.",
        ),
        ("[simulation]\ndraws = 1_000_000_000", "simulation.draws: expected less than or equal to"),
        (
            "[[waivers]]\ncheck = 'x'\nperson = 'p'\nreason = 'r'\nexpires = 2030-01-01",
            "waivers.1: a waiver needs a limit",
        ),
        ("[source", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Settings.from_toml(text)
