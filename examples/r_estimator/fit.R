# Read one series from each line, and answer each with a line of its own.
fit <- function(y) {
  model <- arima(y, order = c(1, 0, 0), method = "ML")
  c(model$coef[["ar1"]], sqrt(model$var.coef["ar1", "ar1"]))
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  sink(stderr()) # What the fit prints goes to the log, and not among the answers.
  answer <- tryCatch(fit(scan(text = line, quiet = TRUE)), error = function(error) {
    message(conditionMessage(error))
    c(NaN, NaN)
  })
  sink()
  cat(sprintf("%.17g", answer), "\n")
  flush(stdout())
}
