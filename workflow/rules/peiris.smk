rule peiris:
    """Every table and figure of this paper."""
    input:
        plan["peiris"].files(),
