"""Former names, until their last users have moved to ``candidates``."""

from turnpoint.pipeline.candidates import by_label, readable

sound = readable
__all__ = ["by_label", "sound"]
