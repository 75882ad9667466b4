format: 2
name: stress
description: >-
  Do pathfinders still help when the weather strikes where it hurts most? The schedule is real; the
  weather is an adversary, which answers each policy's queues.

schedule:
  file: schedules/n90-2013-07-10.csv
  airport: [JFK, LGA, EWR]

weather:
  model: adversarial

replications: 150
keep: runs
baseline: wait
variants:
  wait: {atc.policy: wait}
  queue-order: {atc.policy: queue-order}
  atc: {atc.policy: atc}
  oracle: {atc.policy: oracle}
sweep:
  grid:
    weather.adversarial.budget_min: [120, 360, 720]   # Blocked gate-minutes in the day.
