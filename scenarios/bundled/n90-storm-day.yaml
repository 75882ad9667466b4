format: 2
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
  forecast:
    skill: 0.6          # From 0, which says nothing, to 1, which is the truth.

costs:
  deviation: 30000      # Dollars when a flight meets a blocked fix unprepared. Assumed.

atc:
  control: rules        # When fixes close, are probed and open. Try belief.
  policy: atc           # Who is asked to be the pathfinder. With wait, nobody is.
