"""Results as plain, immutable data. They neither plot nor save themselves."""
