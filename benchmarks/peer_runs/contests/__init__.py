"""A file for each piece of work: it runs us and the peers, compares the answers, then times."""
