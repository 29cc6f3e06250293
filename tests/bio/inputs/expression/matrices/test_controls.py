"""The control, from the names of the groups."""

import pytest

from mwcis.bio.inputs.expression.matrices.controls import control_among


@pytest.mark.parametrize(
    "names",
    [
        *("Pre|Post", "pretreatment|posttreatment", "before surgery|6 weeks after", "no|yes"),
        *("normoxia|hypoxia", "Noninfected|Infected", "non-lesional|lesional", "unloaded|loaded"),
        *("no drug|cisplatin", "NoDox|Dox", "-Dox|+Dox", "LPS-|LPS+", "without_IL2|with_IL2"),
        *("0h|24h", "day0|day7|day14", "T0|T1", "6h|24h", "0 µM|0.5 µM", "0|1", "0h|LPS 4h"),
        *("p53+/+|p53-/-", "WT_DMSO|KO_DMSO", "HealthyDonor|SLE", "healthy|not healthy"),
        *("shLuc|shMYC", "non-targeting|sgTP53", "Wild-type|mutant", "control|pre-eclampsia"),
        *("untreated|pretreated", "ERneg|ERpos", "siCon|siMYC", "DMSO_0.1|drug_10"),
    ],
)
def test_the_first_name_is_the_control(names):
    groups = names.split("|")
    assert control_among(groups) == control_among(groups[::-1]) == groups[0]


@pytest.mark.parametrize(
    "names",
    [
        *("zq|ab", "1|2", "clone 1|clone 2", "WT_drug|KO_DMSO", "KO_0h|WT_24h", "high|low"),
        *("triple negative|luminal", "abnormal|tumour", "KO_0h|mutant_0h", "30min|2h"),
    ],
)
def test_names_that_show_no_control(names):
    assert control_among(names.split("|")) is None
