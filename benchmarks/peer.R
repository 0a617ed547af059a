# Fits each row of a CSV; prints the CPU seconds, then each log-likelihood.
arguments <- commandArgs(TRUE)
data <- as.matrix(read.csv(arguments[2], header = FALSE))
time <- seq_len(ncol(data))
after <- time > ncol(data) / 2
since <- pmax(time - ncol(data) / 2 - 1, 0)
if (arguments[1] %in% c("reml", "panel", "its")) library(nlme)
fit <- switch(arguments[1],
  zero = function(y) arima(y, c(0, 0, 1), include.mean = FALSE, method = "ML"),
  trend = function(y) arima(y, c(0, 0, 1), xreg = time, method = "ML"),
  reml = function(y) gls(y ~ time, data.frame(y, time), correlation = corARMA(q = 1)),
  its = function(y) gls(y ~ time + after + since, data.frame(y, time, after, since),
                        correlation = corAR1()),
  panel = function(y) gls(y ~ 1, data.frame(y, id = (time - 1) %/% 5),
                          correlation = corAR1(form = ~ 1 | id), method = "ML"),
  function(y) arima(y, append(as.integer(strsplit(arguments[1], ",")[[1]]), 0, 1), method = "ML"))
used <- system.time(llf <- apply(data, 1, function(y)
  tryCatch(as.numeric(logLik(suppressWarnings(fit(y)))), error = function(e) NaN)))
# A fit that fails is quick, and would flatter the peer.
stopifnot(mean(is.nan(llf)) < 0.5)
cat(sprintf("%.12g", c(used[[1]] + used[[2]], llf)), sep = "\n")
