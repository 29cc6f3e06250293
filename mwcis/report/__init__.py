"""An analysis or a result as text, tables, figures and a page. It may import `bio`.

Imports go one way: `files`, `html`, `figures`, `content`. The text for a terminal, in `summary.py`,
`inspection.py` and `terminal.py`, needs only `content`.
"""
