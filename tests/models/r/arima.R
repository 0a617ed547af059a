# Wrote arima.csv, with R 4.2.2: Rscript arima.R > arima.csv
# The series are from R's datasets package. A large kappa makes R's start nearly diffuse.
say <- function(case, values) cat(sprintf("%s,%d,%.10g\n", case, seq_along(values), values), sep = "")
cat("case,position,value\n")
say("USAccDeaths", as.numeric(USAccDeaths))
say("austres", as.numeric(austres)[1:33])
say("nhtemp", as.numeric(nhtemp)[1:30])

run <- function(case, y, gaps, order, seasonal = c(0, 0, 0), xreg = NULL, future = NULL) {
  y <- replace(as.numeric(y), gaps, NA)
  fit <- arima(y, order, list(order = seasonal, period = 12), xreg = xreg, method = "ML", kappa = 1e9,
               optim.control = list(reltol = 1e-14))
  ahead <- predict(fit, 14, newxreg = future)
  say(paste(case, "fit"), c(fit$nobs, fit$loglik, fit$sigma2, coef(fit)))
  say(paste(case, "mean"), ahead$pred)
  say(paste(case, "se"), ahead$se)
  say(paste(case, "innovations"), na.omit(tail(residuals(fit), 8)))
}
run("airline", USAccDeaths, 0, c(0, 1, 1), c(0, 1, 1))
run("airline with gaps", USAccDeaths, c(3, 20, 21, 33, 70), c(0, 1, 1), c(0, 1, 1))
run("seasonal ar", USAccDeaths, 30, c(1, 0, 0), c(1, 1, 0))
run("nile", Nile, 0, c(0, 1, 1))
run("nile with gaps", Nile, c(1, 8, 15, 16, 27, 100), c(0, 1, 1))
run("nile with drift", Nile, c(8, 99), c(1, 1, 1), xreg = 1:100, future = 101:114)
run("nile twice", Nile, c(2, 50), c(2, 2, 0))
