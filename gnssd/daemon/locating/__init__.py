"""From an epoch to its FIX record. Pure: today's date comes in as an argument."""
