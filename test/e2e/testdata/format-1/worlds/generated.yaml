seed: 7
rounds: 3
topology: {routes: 3000, deployment: 0.7, pubpoints: 30, aspas: 0.1}
churn: {updates: 80, cross_ca: 0.1}
faults:
  - {target: {tier: delegated, count: 5}, expired: manifest, probability: 0.5}
  - {target: {tier: nir, count: 2}, frozen: true, rounds: [1, 2]}
