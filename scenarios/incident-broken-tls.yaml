# ARIN, 11 August 2022: some RRDP nodes had a broken TLS certificate while rsync
# worked. A validator should fall back to rsync, and syncs.csv shows each time that it does.
name: incident-broken-tls
description: "ARIN 2022: a share of TLS handshakes fail, and validators fall back to rsync (needs rsync)"
rounds: 3
time_scale: 0.1
topology:
  routes: 1000
  pubpoints: 15
churn:
  updates: 30
network:
  transports: [rrdp, rsync]
faults:
  - {bad_tls: true, probability: 0.3}
strict: true
expect:
  - all(values(validators), .updates == 90 && .syncs.rrdp.failed > 0 && .syncs.rsync.files >= .syncs.rrdp.failed)
