# The four flights of test_format_2.py, as release 2.0 stored them. Never edit this folder.
format: 2
schedule: flights.csv
airports: [airport.yaml]
taxi_min: 10
weather:
  model: timeline
  timeline:
    closures: [{where: EASTY, start_min: 15, end_min: 40}]
    report_delay_min: 3
atc: {policy: wait, reopen_after_min: 5}
dispatchers: {hold_queue: 1}
costs: {gate_per_min: 10, taxi_per_min: 20, air_per_min: 100, cancellation: 5000, deviation: 3000}
replications: 2
variants:
  rules: {atc.control: rules}
  oracle: {atc.control: oracle}
