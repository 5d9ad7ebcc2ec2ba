"""Puts the remedies that messages give for the command line in the workbench's own terms."""

import re

_FILE = r"('.+?'(?= |$)|\S+)"
_IN_THE_BROWSER = [
    (re.compile(pattern, re.MULTILINE), words)
    for pattern, words in (
        (r" \(on the command line, --[^)]*\)", ""),
        (rf"capsettle withdraw {_FILE}", r"withdraw \1 in the Inbox."),
        (rf"capsettle cancel {_FILE} --row (\d+)(?: --part {_FILE})?", r"replace \1 with a copy that lacks row \2."),
        (rf"capsettle restore {_FILE} --as-of (\d+)", r"upload those rows of \1 as a file with another name."),
        (r" For a canceled row give --row, and for an earlier content --as-of\.", ""),
        (r"Say whose pack it is with --party", "Download the pack from that party's line"),
        (r"capsettle\.toml has an error", "The settings have an error"),
        (r"Name them in .*?, under \[books\], like .*", "Name them in the settings, under Whose books."),
        (r"or set we_invoice if we send the invoice", "or say in the settings that we send the invoice"),
        (r"Give a name under \[counterparties\.(\w+)\]", r"Name the counterparty of \1 in the settings"),
        (r"a layout\.toml in the file's own folder can map them to those of statement .*", "a mapping can match them"),
        (r"Give it with --month", "Choose the month"),
        (r"add --files DIR", "check it again with Find its values ticked"),
        (r"`capsettle diff \d+ \d+`", "The Changes page"),
        (r"`capsettle explain`", "The line's page"),
        (r"See `capsettle history`", "See the Runs page"),
        (r"`capsettle history`", "The Runs page"),
        (r"`capsettle review`", "the Review page"),
        (r"the next `capsettle run`", "the next run"),
        (r"`capsettle run` settles", "A run settles"),
    )
]


def for_browser(message: object) -> str:
    text = str(message)
    for pattern, words in _IN_THE_BROWSER:
        text = pattern.sub(words, text)
    return text
