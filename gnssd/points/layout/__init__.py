"""What the first rows tell of a list. `form` asks one module here for each answer.

One principle decides them all. An option beats the file, and what the file says beats a default.
A header that is not understood is refused if the answer depends on it. Where another reading was
possible, a note tells which one was taken.
"""
