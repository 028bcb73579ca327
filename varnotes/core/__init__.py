"""The whole of market risk in plain NumPy and SciPy. Start reading here.

    history -> a distribution of tomorrow -> losses -> VaR and ES -> a backtest

Read the files in this order:

1. ``distribution.py``: what is known of tomorrow's loss, and `Scenarios`, its commonest kind.
2. ``model.py``: anything that turns a history into a distribution, and the loop that asks it daily.
3. ``forecast.py``: the answers beside the losses that came. Backtests, plots and reports take this.
4. ``position.py``: from scenarios for the market to scenarios for the loss.
5. ``garch.py``: one real model, fitted by SciPy. The compiled engine is tested against it.
"""
