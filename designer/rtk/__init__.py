"""The API of `designer rtk`."""
