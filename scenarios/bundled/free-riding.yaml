format: 2
name: free-riding
description: >-
  Do airlines that learn from their own costs stop lending pathfinders over a summer, and do
  priority credits bring them back? The schedule is real; the storms are modelled.

schedule:
  file: schedules/jfk-2013-summer-afternoons.csv
  airport: JFK
days: all
season: true

weather:
  model: storm
  storm: {start_min: 15:00, end_min: 17:00}
  forecast: {skill: off}   # Nobody in this experiment reads one.

atc:
  policy: volunteer
dispatchers:
  behaviour: learning

measures:
  willingness: pathfinder_sim:volunteered_share

replications: 24
keep: runs
baseline: control
variants:
  control: {atc.policy: wait}   # Nobody is asked, so there is nothing to learn.
  usual: {}
  # Far above the plausible range, to give airlines a reason to refuse.
  dear: {costs.failed_probe: 100000}
  dear-credits:
    costs.failed_probe: 100000
    atc.control: credits
    atc.control_options: {flights: 20}   # That is all the flights that any airline has left.
