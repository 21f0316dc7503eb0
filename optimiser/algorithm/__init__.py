"""The three stages of the search: exploration, refinement and final scoring."""
