"""Figures in one style.

Each ``plot_`` function draws on the Matplotlib axes ``ax``, or on a new figure, and returns the
axes. Returns may be decimals or percentages, and a plot does not guess which. Say
``unit="decimal"`` or ``unit="percent"`` to get an axis in percent; any other text, such as
``unit="$"``, is written on the axis as it is. The data are never rescaled, so that what you add to
the axes is in your own unit.
"""
