"""McLeod and Quenneville (2001): mean likelihood estimators. Here Z(t) = A(t) - θA(t-1)."""
