"""What an estimated model implies: its reduced form, its multipliers and its forecasts."""
