"""Findings: what may be an error in a program's inputs. Each check follows from the datasets' declarations."""

# What each check looks for, as the manual and Data Docs say it. A program adds its own in its `checks.py`.
CHECKS = {
    "unknown_id": "An id that its list lacks",
    "similar_names": "Two parties whose names are one typing error apart",
    "dropped_rows": "Rows that a file had before it was saved again, and that no longer count",
    "replaced_row": "A row whose key was used again for another party, another time or another purpose",
    "deleted_file": "A file that is gone from the inbox, but still counts",
    "repeated_row": "Two rows that agree in all but their id",
    "overlap": "Two rows that overlap in time, and may be one thing",
    "reading": "A file that may not have been read as it was meant, such as one with a column that is ignored",
    "unused_rows": "Rows that no calculation uses",
    "missing_rows": "A dataset, party or subject that the months or years around have, and this one lacks",
    "lone_adjustment": "An adjustment in a month that has nothing else to settle",
    "unusual_value": "A value outside its column's usual range",
    "large_move": "A value, or a party's total, far from those of its earlier months or years",
    "large_resettlement": "A party's total far from that of every earlier version of the month",
    "calculation": "What the calculation itself met, such as a breach of the program's rules",
}
