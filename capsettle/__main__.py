"""`python -m capsettle` is the `capsettle` command."""

from capsettle.launch import main

main()
