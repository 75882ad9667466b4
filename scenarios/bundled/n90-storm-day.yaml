format: 1
name: n90-storm-day
description: >-
  All 1,004 departures of 2013-07-10 from JFK, LGA and EWR. The schedule is real (US BTS, by way
  of nycflights13); the storm is modelled.

schedule:
  file: schedules/n90-2013-07-10.csv
  airport: [JFK, LGA, EWR]

airspace:
  routing: by-route

weather:
  model: storm
  storm:
    start_min: 13:00
    end_min: 21:00
    mean_clear_min: 120
    mean_storm_min: 45

atc:
  policy: atc
