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
    mean_clear_min: 3237
    mean_storm_min: 36
    shared: 0.06
    mean_slow_min: 479
    mean_fast_min: 52
    headway_factor:
      EWR:
        distribution: empirical
        values: [1.38, 1.49, 1.67, 1.73, 1.75, 1.8, 1.9, 2.11, 2.32, 2.54]
      JFK:
        distribution: empirical
        values: [1.55, 1.65, 1.85, 1.9, 2.01, 2.06, 2.17, 2.21, 2.29, 2.42]
      LGA:
        distribution: empirical
        values: [1.76, 1.84, 1.89, 2.07, 2.11, 2.25, 2.36, 2.47, 2.53, 2.66]
