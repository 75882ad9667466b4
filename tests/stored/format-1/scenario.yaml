# The five flights of test_by_hand.py, as the first release stored them. Never edit this folder.
format: 1
schedule: flights.csv
airports: [airport.yaml]
taxi_min: 10
airspace: {in_trail_min: 3}
weather:
  model: timeline
  timeline:
    closures: [{where: EASTY, start_min: 12:00, end_min: 20}]
flights:
  reward: 1000
  by_flight: {AA1: {reward: -1000}}
replications: 2
variants:
  ask: {atc.policy: queue-order}
  wait: {atc.policy: wait}
