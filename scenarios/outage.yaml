# What happens to my prefixes if an RIR is down for a day? At first nothing, because validators use their cached
# copies. The prefixes lose their ROAs when the cached manifests expire, 16 to 24 hours into the outage.
# To try your own prefixes, give a dump of VRPs and your AS:
#   --set 'topology={data: {vrps: FILE}}' --set 'watch=[AS64500]' --set expect=[]
# Needs Docker, for rpki-client.
name: outage
description: RIPE is down for 27 hours, and watched routes lose their ROAs as manifests expire
time_scale: 0.0009
topology: {routes: 5000, pubpoints: 20}
live:
  duration: 29h
  updates_per_hour: 5
  reissue: 8h
  lifetime: 24h
  publish_interval: 5m
faults:
  - {target: {pubpoint: ripe}, down: true, from: 1h, until: 28h}
validators:
  - {name: pipelined, refresh: 10m}
  - {kind: rpki-client, refresh: 1h}
watch:
  - {prefix: 97.0.3.0/24, origin: AS131567}
  - AS131569
  - {prefix: 99.0.91.0/24, origin: AS131284} # This one is under ARIN, and so is not affected.
expect:
  - all(values(validators), map(.watch[0].states, .state) == ["valid", "not-found", "valid"])
  - all(values(validators), .watch[0].states[1].at_s > 16 * 3600 && .watch[0].states[1].at_s < 27 * 3600)
  - all(values(validators), len(.watch[-1].states) == 1 && .overdue == 0)
  - all(values(validators), .watch[0].states[2].at_s - 28 * 3600 < .refresh_s)
