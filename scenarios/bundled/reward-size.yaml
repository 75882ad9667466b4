format: 2
name: reward-size
description: >-
  What reward buys how much acceptance, and how much less delay? The schedule is real; the storms
  are modelled.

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

# A reward is in units of utility: 1 is worth as much to a flight as 20 minutes of waiting saved.
replications: 250
keep: runs
baseline: reward-0
variants:
  reward-0: {flights.reward: 0}
  reward-0.5: {flights.reward: 0.5}
  reward-1: {flights.reward: 1}
  reward-2: {flights.reward: 2}
  reward-4: {flights.reward: 4}
  reward-8: {flights.reward: 8}
