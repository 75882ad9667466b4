format: 2
name: worth-it
description: >-
  When is a pathfinder worth sending? The same ATC with and without them, over the cost of a
  deviation and the skill of the forecast. The schedule is real; the storms are modelled.

schedule:
  file: schedules/n90-2013-07-10.csv
  airport: [JFK, LGA, EWR]

weather:
  model: storm
  storm:
    start_min: 13:00
    end_min: 21:00
    mean_clear_min: 120
    mean_storm_min: 45

atc:
  control: belief

replications: 30
keep: runs
baseline: no-pathfinders
variants:
  no-pathfinders: {atc.policy: wait}
  pathfinders: {atc.policy: atc}
sweep:
  grid:
    costs.deviation: [2500, 5000, 10000, 30000, 100000]   # A failed probe costs 5,000 throughout.
    weather.forecast.skill: [0, 0.6, 0.9, 1]
