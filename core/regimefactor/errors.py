"""What the library raises. Both are ValueErrors whose message names the cause."""


class PanelError(ValueError):
    """The data cannot be used: its shape, a constant series, an infinity and the like."""


class EstimationError(ValueError):
    """The data are valid, but the model cannot be fitted to them, as when a regime empties."""
