"""The checks that span several fields of a scenario.

They work on plain data in which any key may be missing and an unreadable number is NaN, so that a
file's inconsistencies are reported together with its other errors. A programme that is well formed but
cannot be carried out is no concern of theirs.
"""
