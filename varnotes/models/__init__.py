"""Volatilities and tails. Any volatility pairs with any tail."""
