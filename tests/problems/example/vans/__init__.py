"""The example of docs/adding-a-problem.md: parcels are loaded into as few vans as will hold them."""
