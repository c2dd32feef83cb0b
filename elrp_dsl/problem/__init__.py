"""The electric location-routing problem: instances, plans and the verifier."""
