format: 2
name: selflessness
description: >-
  Do flights that mind the whole system prevent collective rejections, and does it matter more
  when most are reluctant? The schedule is real; the storms are modelled.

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

replications: 150
keep: runs
baseline: selfish
variants:
  selfish: {flights.selfishness: 1}
  halfway: {flights.selfishness: 0.5}
  selfless: {flights.selfishness: 0}
sweep:
  grid:
    flights.alpha: [0.3, 0.6, 0.9]   # The share of flights that are rejective.
