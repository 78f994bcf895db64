"""Steps towards a first plan that several problems share, and that know none of them. Internal."""
