"""The paper's claims, by section."""
