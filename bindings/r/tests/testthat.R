library(testthat)
library(ccam)

test_check("ccam")
