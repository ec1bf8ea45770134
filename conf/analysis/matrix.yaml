# A ranking of any table of alternatives.
{}
