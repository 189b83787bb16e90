"""Going through the rows of ntuples: formulas, cuts, masks, chains and selection functions."""
