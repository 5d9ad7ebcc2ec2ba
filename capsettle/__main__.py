"""`python -m capsettle` is the `capsettle` command."""

from capsettle.cli import main

main()
