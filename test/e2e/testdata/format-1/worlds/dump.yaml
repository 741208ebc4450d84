rounds: 2
topology: {data: {vrps: ../vrps.csv}}
churn: {updates: 2}
