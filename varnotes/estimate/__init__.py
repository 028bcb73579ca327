"""From returns and a method to results: fits, daily forecasts, simulations and intervals."""
