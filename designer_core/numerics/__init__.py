"""Array types, kernel compilation, the SIMD type and the thread pool."""
