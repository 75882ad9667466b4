# Fitted by scripts/fit_storms.py to the hindcasts of n90-summer. See docs/real-days.md.
format: 2
name: n90-fitted-storms
description: The schedule of 2013-07-10 at JFK, LGA and EWR, under random storms and slow
  spells. These and the ground figures are fitted to the summer of 2013.
schedule:
  file: schedules/n90-2013-07-10.csv
  airport: [EWR, JFK, LGA]
airports: [n90-2013/EWR.yaml, n90-2013/JFK.yaml, n90-2013/LGA.yaml]
calibrations: [n90-2013/EWR-ground.yaml, n90-2013/JFK-ground.yaml, n90-2013/LGA-ground.yaml]
weather:
  model: storm
  storm:
    start_min: 08:00
    end_min: '24:00'
    mean_clear_min: 2966
    mean_storm_min: 34
    shared: 0.05
    mean_slow_min: 498
    mean_fast_min: 53
    headway_factor:
      EWR:
        distribution: empirical
        values: [1.41, 1.52, 1.59, 1.79, 1.81, 1.84, 1.88, 1.99, 2.25, 2.37]
      JFK:
        distribution: empirical
        values: [1.51, 1.65, 1.84, 1.89, 1.94, 2.04, 2.06, 2.23, 2.32, 2.37]
      LGA:
        distribution: empirical
        values: [1.79, 1.86, 1.91, 2.04, 2.16, 2.19, 2.27, 2.3, 2.64, 2.69]
