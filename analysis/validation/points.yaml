# The points that `validate` checks when it is given none.
markov:
  - {p_good: 0.7, p_accept: 0.5, p_success: 0.9, capacity: 3, demand: 0.5}
  - {p_good: 0.5, p_accept: 0.8, p_success: 0.7, capacity: 6, demand: 0.3}
  - {p_good: 0.8, p_accept: 0.9, p_success: 0.8, capacity: 1, demand: 1}
worst_case:
  - {n: 10, u_plus: 2, u_minus: -2, beta: 1, delta: 0.1}
  - {n: 3, u_plus: 2, u_minus: -2, beta: 1, alpha: 0.9}
offers:
  - {policy: atc, n: 4, budget: 3, alpha: 0.5, u_plus: 0, u_minus: -2, beta: 1}
  - {policy: dispatcher, n: 4, budget: 2, alpha: 0.3, u_plus: 0, u_minus: -2, beta: 2}
