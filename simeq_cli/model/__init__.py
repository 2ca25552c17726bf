"""What a system says: roles of variables, B and Γ, restrictions, identification."""
