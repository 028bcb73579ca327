"""What to look at before modelling: the stylised facts of returns, and their tests."""
