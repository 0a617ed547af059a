"""MA(1) and AR(1) covariances, in a form that makes a fit linear in the series' length.

Each writes z′Ω⁻¹w as a weighted sum of products of z and w, where only the weights depend on
the parameter. Each also has a coordinate v in which the log-likelihood is analytic in a strip
of fixed width, whatever n is. So a table on an even grid of v can be interpolated to about
1e-8, however narrow the peak.
"""

from shortseries.models.first_order.ar1 import Autoregression
from shortseries.models.first_order.ma1 import MovingAverage

Structure = MovingAverage | Autoregression
STRUCTURES: dict[str, type[Structure]] = {"ma1": MovingAverage, "ar1": Autoregression}
