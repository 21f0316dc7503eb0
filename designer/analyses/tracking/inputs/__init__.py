"""Turn a design and the user's choices into the arrays that the estimator takes."""
