"""What a plugin's author uses: to start one, to load it by hand, and to check it."""
