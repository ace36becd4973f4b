"""One check for each command: its flags, and what it must print given all the answer sets."""
