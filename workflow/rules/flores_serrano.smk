rule flores_serrano:
    """Every table and figure of this paper."""
    input:
        plan["flores_serrano"].files(),
