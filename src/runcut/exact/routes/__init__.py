"""What all problems share whose columns are routes from and to node 0."""
