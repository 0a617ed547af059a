rule mcleod_quenneville:
    """Every table and figure of this paper."""
    input:
        plan["mcleod_quenneville"].files(),
