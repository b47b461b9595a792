"""The study file, read section by section."""
