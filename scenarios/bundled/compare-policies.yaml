format: 2
name: compare-policies
description: >-
  Which way of running the fixes costs least on n90-storm-day? The schedule is real; the storms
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

replications: 100
keep: runs
baseline: wait
variants:
  wait: {atc.policy: wait}
  queue-order: {atc.policy: queue-order}
  volunteer: {atc.policy: volunteer}
  atc: {atc.policy: atc}
  dispatcher: {atc.policy: dispatcher}
  oracle: {atc.policy: oracle}
  ignore: {atc.policy: wait, atc.control: ignore}
  belief-wait: {atc.policy: wait, atc.control: belief}
  belief-atc: {atc.policy: atc, atc.control: belief}
