format: 1
name: jfk-paper
description: The paper's 28 JFK departures, with the eastbound gate closed and 14 candidates.

schedule:
  file: schedules/jfk-2025-09-23.csv
  airport: JFK
  date: 2025-09-23

# Minute 0 is the first push-back, at 21:12. The paper gives none of the figures below: they are
# assumed, and chosen so that its trends can show. The manual's page on matrices says how.
runways:
  hold_until_min: 120     # So that all 28 flights are queued when the offers begin.
  roll_buffer_s: 15       # JFK's fitted buffer suits schedules that lack some of the traffic.
  sigma_closed: 3

airspace:
  routing: any-open

weather:
  model: timeline
  timeline:
    closures:
      - {where: East, start_min: 0, end_min: 115}

atc:
  policy: queue-order
  budget: 6
  offer_min: 2
  accept_min: 3
  result_min: 0
  open_on: takeoff
  opens: gate
  reopen_after_min: off   # Only a pathfinder reopens the gate.
