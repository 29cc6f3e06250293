"""What turns solved sets into an `Analysis`, and an `Analysis` into result.json and back."""
