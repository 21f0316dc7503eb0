"""One command a file. Each parses its flags, calls the API and prints the result."""
