"""The HTTP interface. Routes only translate: the answers are made elsewhere."""
