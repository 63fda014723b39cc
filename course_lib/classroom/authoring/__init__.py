"""`mc-course new` and `mc-course try`: write an assignment of your own, and test it."""
