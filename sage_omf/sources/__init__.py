"""The ways to get a space of newforms, and the choice between them."""
