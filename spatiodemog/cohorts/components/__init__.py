"""The cohort-component method: births, deaths and migration by sex and age, under named scenarios.

tables -> layers -> base (+ residual) -> schedules -> scenario -> multiregional.step -> forecast
"""
