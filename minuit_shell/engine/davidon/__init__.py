"""DAVIDON: W. C. Davidon, "Variable metric method for minimization", ANL-5990 (1959).

Equation numbers are the report's, and so are the names of the five parts: Ready, Aim, Fire, Dress
and Stuff. The function here is FCN/(2·ERRORDEF), so that the metric is the covariance of the
internal parameters, and a step of unit length from the minimum raises the function by ½.
"""
