"""MSigDB's identifiers of gene sets as words: HALLMARK_MYC_TARGETS_V1 is "MYC targets V1"."""

import re

IDENTIFIER = re.compile(r"(?:HALLMARK|GOBP|WP)_([A-Z0-9_]+)")
# A longer run of letters is a word, and a shorter one a symbol, unless it is listed here.
LONGEST_SYMBOL = 4
WORDS = """
    acid acyl an and anti arch are arm aryl as at auto axis axon base beat beta bile body bond bone
    both box bud by cap cell cis co coat cold cone copy cord core de down drug dual duct due ear egg
    end exit eye fat fate foam food for fork free from full gap gas gene germ gut hair head heat
    heme high host in into ion iron its late lead left lens life like limb link long loop loss low
    lung male mast mono neck node non nose novo of on one only onto or pain part plus poly pore post
    pre pro raft rate ray rich rod role salt self sex side site size skin stem stop tail term that
    the thin to tri tube type up urea very via wake weak with zinc zone
    cAMP cGMP CoA Golgi lncRNA miRNA miRNAs mRNA mTOR mTORC1 NADPH ncRNA Notch p38 p53 piRNA rRNA
    siRNA snoRNA snRNA snRNP Toll tRNA Wnt
"""
SPELLINGS = {word.upper(): word for word in WORDS.split()}


def readable(name: str) -> str:
    """Any other name stays as it is."""
    if not (found := IDENTIFIER.fullmatch(name)):
        return name
    first, *rest = map(_spelled, found[1].split("_"))
    return " ".join([first.capitalize() if first.isalpha() and first.islower() else first, *rest])


def _spelled(word: str) -> str:
    is_symbol = len(word) <= LONGEST_SYMBOL or not word.isalpha()
    return SPELLINGS.get(word, word if is_symbol else word.lower())
