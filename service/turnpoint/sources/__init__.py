"""Where vintages come from, how a file is read, and the checks it must pass."""
