"""The VaR and ES of positions in several assets."""
