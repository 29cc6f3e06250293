from dataclasses import replace
from pathlib import Path

import pytest

from mwcis import bio
from mwcis.report.content import methods

TWO_MODULES = Path(__file__).parents[2] / "released" / "0.1_table.json"


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"max_overlap": 0}, "each sharing no gene"),
        ({"k": [2, 9]}, "of 2 to 9 genes"),
        ({"k": [1, None]}, "of any size "),
        ({"k": [2, None]}, "of at least 2 genes "),
        ({"max_overlap": 2}, "at most 2 genes"),
        ({"permutations": 999}, "up to 999 times"),
        ({"include": ["A", "B"]}, "had to hold A, B."),
        ({"exclude": ["C"]}, "excluded C."),
        ({"roots": ["D:down"]}, "One gene (of D:down)"),
        ({"keep_unmeasured": True}, "Unmeasured genes"),
    ],
)
def test_the_methods_follow_the_settings(settings, phrase):
    analysis = bio.load(TWO_MODULES)
    run = replace(analysis.provenance, settings=analysis.provenance.settings | settings)
    assert phrase in methods.paragraph(analysis, run)
