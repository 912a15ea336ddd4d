"""Digital calibration certificates. `certificate` is the use case, which hands one to `own` or to `foreign`.

`stated_values` and `stated_results` find what the XML says; `columns` and `equations` say what that means.
"""
