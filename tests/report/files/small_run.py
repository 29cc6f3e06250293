"""A small study with odd names, and the means to run it and look at its folder."""

from pathlib import Path

from click.testing import CliRunner

from mwcis.cli import main

NETWORK = """source\ttarget\tsign
<b>x</b>\t=1+1\t1
=1+1\t$a_b$\t-1
$a_b$\tD\t1
D\tE\t1
E\tF\t-1
F\tG\t1
"""
TABLE = """gene,logFC,pvalue
<b>x</b>,2,1e-9
=1+1,Inf,1e-8
$a_b$,-1.5,1e-7
D,-0.1,0.9
E,1,0.01
F,1,0.02
G,0.2,0.7
"""
FIND = "find network.tsv table.csv -k 3 --jobs 1"


def run(command, **keywords):
    return CliRunner().invoke(main, command, catch_exceptions=False, **keywords)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}
