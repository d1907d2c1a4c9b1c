"""New plans that stay close to an old one, and the choice among them."""
