# The cost of periodic checks over a vehicle's life.
{}
