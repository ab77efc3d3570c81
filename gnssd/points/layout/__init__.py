"""What the first rows tell of a list. Start at `form.form_of`, which asks in turn:

    Is there a header?             `header`, with the vocabulary in `names`
    Which columns hold what?       `from_names`, or else `from_figures`
    Where do the points begin?     `titles`
    In what unit are they?         `unit_choice`, with the vocabulary in `units`
    Which coordinate is north?     `order`
    What are the heights above?    `heights`

One principle decides them all. An option beats the file, and what the file says beats a default.
A header that is not understood is refused if the answer depends on it. Where another reading was
possible, a note tells which one was taken.
"""
