"""The lower bound on the number of a district's buses. docs/school-method.md says why it holds."""
