# Fits each row of a CSV; prints the CPU seconds, then each log-likelihood.
arguments <- commandArgs(TRUE)
data <- as.matrix(read.csv(arguments[2], header = FALSE))
time <- seq_len(ncol(data))
if (arguments[1] %in% c("reml", "panel", "its")) library(nlme)
fit <- switch(arguments[1],
  zero = function(y) arima(y, c(0, 0, 1), include.mean = FALSE, method = "ML"),
  trend = function(y) arima(y, c(0, 0, 1), xreg = time, method = "ML"),
  reml = function(y) gls(y ~ time, data.frame(y, time), correlation = corARMA(q = 1)),
  its = function(y) gls(y ~ time + (time > 12) + pmax(time - 13, 0), data.frame(y, time),
                        correlation = corAR1()),
  panel = function(y) gls(y ~ 1, data.frame(y, id = (time - 1) %/% 5),
                          correlation = corAR1(form = ~ 1 | id), method = "ML"),
  function(y) arima(y, append(as.integer(strsplit(arguments[1], ",")[[1]]), 0, 1), method = "ML"))
used <- system.time(llf <- apply(data, 1, function(y)
  tryCatch(as.numeric(logLik(suppressWarnings(fit(y)))), error = function(e) NaN)))
cat(sprintf("%.12g", c(used[[1]] + used[[2]], llf)), sep = "\n")
