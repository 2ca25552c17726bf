# 2SLS with firm and year effects, clustered by firm. The argument is the data file.
suppressMessages({library(data.table); library(fixest)})
setDTthreads(0)
setFixest_nthreads(0)
fit <- feols(y ~ w | firm + year | x ~ z1 + z2, fread(commandArgs(TRUE)[1]), cluster = ~firm)
print(fit)
cat(sprintf("coefficient=%.17g\n", c(coef(fit), se(fit))), sep = "")
