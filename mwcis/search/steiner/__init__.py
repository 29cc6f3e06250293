"""The search for sets of any size where no edge has a weight; see docs/explanation/steiner.md."""
