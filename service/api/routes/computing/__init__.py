"""Routes that fit, calibrate, analyse, plan and look up."""
