"""From bytes to tables and chronologies. Nothing here uses the network."""
