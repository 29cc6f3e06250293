"""Files to tables and graphs. Internal: nothing here is a public name."""
