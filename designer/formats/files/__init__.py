"""Find, unpack and decode an input file, and write an output file safely."""
