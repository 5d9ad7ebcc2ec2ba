"""`python -m capsettle` is the `capsettle` command."""

from orchestration.launch import main

main()
