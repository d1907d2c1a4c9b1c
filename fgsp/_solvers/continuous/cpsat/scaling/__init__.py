"""A scenario in whole numbers, rounded so that every valid plan still fits and costs no more.

Times are rounded down. Each lot's volumes form a network flow, so they can all be rounded up or down and
still add up. Each limit then gives way by the rules' tolerance and by what that rounding can amount to.
"""
