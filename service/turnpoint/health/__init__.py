"""The one verdict on health. ``verdict`` reaches it, and ``watch`` announces a change in it."""
