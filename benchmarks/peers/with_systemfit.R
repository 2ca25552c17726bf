# Rscript with_systemfit.R FILE 2sls|3sls "INSTRUMENTS" "DEPENDENT REGRESSORS"...
suppressMessages(library(systemfit))
given <- commandArgs(trailingOnly = TRUE)
lists <- strsplit(given[-(1:2)], " ")
equations <- lapply(lists[-1], function(names) reformulate(names[-1], names[1]))
fit <- systemfit(equations, toupper(given[2]), inst = reformulate(lists[[1]]),
                 data = read.csv(given[1]), methodResidCov = "noDfCor")
print(summary(fit))
cat(sprintf("coefficient=%.17g\n", coef(fit)), sep = "")
