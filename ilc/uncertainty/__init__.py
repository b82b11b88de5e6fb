"""Propagation of uncertainty by JCGM 100 and 101."""
