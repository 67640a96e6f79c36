"""The pictures that --plot draws. Only `files` may be imported without loading matplotlib."""
