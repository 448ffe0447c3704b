//! Management strategy evaluation: procedures, closed-loop simulation and statistics.
