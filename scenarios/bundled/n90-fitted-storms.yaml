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
    start_min: 09:00
    end_min: '24:30'
    mean_clear_min: 1806
    mean_storm_min: 29
    shared: 0.09
    mean_slow_min: 467
    mean_fast_min: 96
    headway_factor:
      EWR:
        distribution: empirical
        values: [1.23, 1.44, 1.49, 1.69, 1.77, 1.87, 1.96, 2.16, 2.32, 2.54]
      JFK:
        distribution: empirical
        values: [1.34, 1.8, 1.82, 1.88, 1.89, 1.98, 2.09, 2.13, 2.29, 2.53]
      LGA:
        distribution: empirical
        values: [1.68, 1.72, 1.74, 1.98, 2.12, 2.3, 2.37, 2.54, 2.57, 2.6]
