"""The problem and its settings as users state them, and the arrays that the solvers take from them."""
