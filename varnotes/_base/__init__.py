"""What every other folder uses: errors, checks of arguments and data, and printing."""
