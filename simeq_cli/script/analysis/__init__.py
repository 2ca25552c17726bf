"""What can be asked of one system of a script: estimates, reduced forms, multipliers and forecasts."""
