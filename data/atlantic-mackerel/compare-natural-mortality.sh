#!/bin/sh
# DFO's comparison of natural mortalities for mackerel: 16 constants, and five tables by year and age.
# Usage: compare-natural-mortality.sh --data-dir mackerel_mse/data [--out DIR]
tables=nm_Alverson.dat,nm_DFO2017.dat,nm_Gislason.dat,nm_Gunderson.dat,nm_Zhang.dat
exec ccam compare "$(dirname "$0")/stock-2018.toml" --vary "biology.natural_mortality=0.15:0.30:0.01,$tables" "$@"
