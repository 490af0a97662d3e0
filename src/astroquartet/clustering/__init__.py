"""Angular clustering of poorly localised events (Gupta 2024). Positions are equatorial unit vectors."""
