"""What a plugin's author uses to start a plugin, load it by hand and check it."""
