"""Q and number fields behind one interface; levels, weights, signs and size limits."""
