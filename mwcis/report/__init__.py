"""Results as text and as JSON. Internal: nothing here is a public name."""
