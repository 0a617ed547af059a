"""The fast path for MA(1) and AR(1) errors, which fits a whole batch in time linear in n."""
