"""The compiled engine: the likelihood, its optimiser, warm refits and simulated paths."""
