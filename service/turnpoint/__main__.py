"""``python -m turnpoint``."""

from turnpoint.cli import main

if __name__ == "__main__":
    main()
