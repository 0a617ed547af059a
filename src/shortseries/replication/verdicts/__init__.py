"""The rules that compare our numbers with a paper's printed values and claims."""
