"""The words of maintenance logs in other languages than English, as data. Start with `glossary.py`.

Each TOML file is one language, and a new file is found without any change to the code. Its entries are words
or phrases with commas between. Case and accents do not matter, and `*` stands for the rest of a word.

    months, weekdays   twelve and seven entries, from January and from Monday
    fillers            words that add nothing to the name of a column or to a date
    until              the words between the two ends of a range of days or hours
    [units]            the units of time
    [headers]          for an English word, what stands for it in the name of a column
    [values]           the same, in a cell
    [words]            the same, in either

The English words are those that `reading/columns/vocabulary.py` and `reading/cells/labels.py` know. In a
header, a word that is listed under two of them is tried as each.
"""
