# NLnetLabs/routinator#491: files that did not match their manifest, high in
# LACNIC's tree, withdrew every VRP beneath. Round 1 has such a file, and in
# round 2 the hashes in the RRDP notification are wrong too.
name: incident-hash-mismatch
description: "LACNIC: a wrong hash near the root loses nothing with a warm cache"
rounds: 3
time_scale: 0.1
topology:
  routes: 2000
  pubpoints: 10
churn:
  updates: 0
faults:
  - {target: {ca: lacnic-online}, corrupt: crl, rounds: [1]}
  - {target: {pubpoint: lacnic}, wrong_hash: all, rounds: [2]}
strict: true
expect:
  - all(values(validators), all(.rounds, .vrps == topology.vrps))
