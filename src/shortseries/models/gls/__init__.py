"""What every fit by generalised least squares shares, whatever the model of its errors."""
