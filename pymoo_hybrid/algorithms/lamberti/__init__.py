"""Steps that the three papers of Lamberti and co-workers share."""
