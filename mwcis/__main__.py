from mwcis.cli import main

main(prog_name="mwcis")
