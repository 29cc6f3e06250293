"""report.html, and the displays for Jupyter."""
