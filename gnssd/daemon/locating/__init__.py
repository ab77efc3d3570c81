"""From an epoch to its FIX record. Pure: the computer's date and clock are arguments."""
