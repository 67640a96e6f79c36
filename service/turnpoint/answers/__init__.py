"""What the record says, as typed answers. The API, the dashboard and the commands share them."""
