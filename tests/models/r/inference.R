# Wrote inference.csv, with R 4.2.2 and nlme 3.1-162: Rscript inference.R > inference.csv
library(nlme)
say <- function(case, values) cat(sprintf("%s,%d,%.10g\n", case, seq_along(values), values), sep = "")
cat("case,position,value\n")

flow <- as.numeric(Nile)
holed <- replace(flow, c(8, 15, 16, 60), NA)
for (model in list(list("ar1", c(1, 0, 0)), list("ma1", c(0, 0, 1)), list("arma(1;1)", c(1, 0, 1)))) {
  tight <- list(reltol = 1e-14)
  fit <- arima(flow, model[[2]], method = "ML", optim.control = tight)
  say(paste(model[[1]], "innovations"), residuals(fit)[1:20])
  test <- Box.test(residuals(fit), 10, "Ljung-Box", fitdf = sum(model[[2]]))
  say(paste(model[[1]], "ljung-box"), c(test$statistic, test$p.value))
  fit <- arima(holed, model[[2]], method = "ML", optim.control = tight)
  say(paste(model[[1]], "with gaps"), na.omit(residuals(fit)[1:20]))
}

time <- 1:100
data <- data.frame(flow, time, level = as.numeric(time >= 29), slope = pmax(time - 29, 0))
fit <- gls(flow ~ time + level + slope, data, correlation = corAR1())
say("gls p", summary(fit)$tTable[, "p-value"])
say("gls covariance", vcov(fit))

fit <- gls(flow ~ 1, data.frame(flow, id = (time - 1) %/% 5), correlation = corAR1(form = ~ 1 | id))
say("panel reml", c(coef(fit), coef(fit$modelStruct, unconstrained = FALSE), sqrt(vcov(fit)), logLik(fit)))
