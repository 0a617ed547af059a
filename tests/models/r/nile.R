# Writes nile.csv: run `Rscript nile.R` in this folder. Made with R 4.2.2 and nlme 3.1-162.
library(nlme)
y <- read.csv("../../../src/shortseries/datasets/nile.csv")$volume
d <- data.frame(y, t = seq_along(y), z = seq_along(y) / 100, g = rep(1:20, each = 5))
gappy <- replace(y, c(5, 6, 40, 77), NA)
tight <- list(reltol = 1e-14)
from_arima <- function(fit) c(logLik(fit), coef(fit)[1])
from_gls <- function(fit, part) c(logLik(fit), coef(fit$modelStruct[[part]], unconstrained = FALSE)[1])
fits <- rbind(
  ma1_gaps = from_arima(arima(gappy, c(0, 0, 1), method = "ML", optim.control = tight)),
  ar1_gaps = from_arima(arima(gappy, c(1, 0, 0), method = "ML", optim.control = tight)),
  arma11_gaps = from_arima(arima(gappy, c(1, 0, 1), method = "ML", optim.control = tight)),
  ma1_reml = from_gls(gls(y ~ t, d, correlation = corARMA(q = 1)), "corStruct"),
  ar1_reml = from_gls(gls(y ~ t, d, correlation = corAR1()), "corStruct"),
  groups_reml = from_gls(gls(y ~ t, d, correlation = corCompSymm(form = ~ 1 | g)), "corStruct"),
  het_mle = from_gls(gls(y ~ t, d, weights = varExp(form = ~z), method = "ML"), "varStruct") * c(1, 2),
  panel = from_gls(gls(y ~ t, d, correlation = corAR1(form = ~ 1 | g), method = "ML"), "corStruct"))
write.csv(data.frame(case = rownames(fits), llf = fits[, 1], theta = fits[, 2]), "nile.csv", row.names = FALSE)
