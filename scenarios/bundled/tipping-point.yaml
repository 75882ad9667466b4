format: 2
name: tipping-point
description: >-
  At what share of rejective flights do collective rejections take over? The schedule is real; the
  storms are modelled.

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
  policy: queue-order

# As in the paper's worst case, only its type decides a flight's utility.
flights:
  u_minus: -2
  u_plus: 2
  beta: 3
  reward_per_hour_saved: 0
  participation_cost: 0
  failure_cost: 0

replications: 150
keep: runs
sweep:
  grid:
    flights.alpha: [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95, 1]
