"""Users' word lists."""
