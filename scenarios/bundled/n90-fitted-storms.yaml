# Fitted by scripts/fit_storms.py to the hindcasts of n90-summer. See docs/real-days.md.
format: 2
name: n90-fitted-storms
description: The push-backs of n90-summer's days at JFK, LGA and EWR, under random storms
  and slow spells. These and the ground figures are fitted to the summer of 2013.
schedule:
  file: schedules/n90-summer-pushbacks.csv
  airport: [EWR, JFK, LGA]
days: all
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
    mean_slow_min: 512
    mean_fast_min: 58
    headway_factor:
      EWR:
        distribution: empirical
        values: [1.46, 1.49, 1.62, 1.71, 1.81, 1.82, 1.89, 1.95, 2.3, 2.54]
      JFK:
        distribution: empirical
        values: [1.55, 1.81, 1.89, 1.92, 2.01, 2.04, 2.1, 2.17, 2.31, 2.39]
      LGA:
        distribution: empirical
        values: [1.75, 1.84, 1.88, 2.07, 2.22, 2.26, 2.34, 2.37, 2.39, 2.67]
