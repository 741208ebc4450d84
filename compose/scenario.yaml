format: 1
name: conflict
description: A parent and its slow child change overlapping ROAs; only the naive mode makes a route flap
seed: 1
rounds: 1
time_scale: 1
keys: lab
topology:
  profile: basic
  pubpoints_per_container: 2500
  cas:
    - name: rir
      resources:
        - 0.0.0.0/0
        - ::/0
        - AS1-AS4294967295
      children:
        - name: isp
          pubpoint: isp
          resources:
            - 10.0.0.0/8
            - AS64500-AS64501
          children:
            - name: customer
              pubpoint: customer
              resources:
                - 10.1.0.0/16
                - AS64501
        - name: bystander
          resources:
            - 192.0.2.0/24
            - AS64510
churn:
  updates: 0
  same_ca: 0.309
  cross_ca: 0.005
  reissued: 0
changes:
  - round: 1
    ca: isp
    add_roa: 10.0.0.0/8 => AS64500
  - round: 1
    ca: customer
    add_roa: 10.1.0.0/16 => AS64501
  - round: 1
    ca: bystander
    add_roa: 192.0.2.0/24 => AS64510
network:
  delay:
    median: 0s
  transports: [rrdp]
  gzip: true
faults:
  - target: {pubpoint: customer}
    delay: 2s
validators:
  - name: pipelined
    kind: builtin
    mode: pipelined
    aggregation_interval: 500ms
  - name: monolithic
    kind: builtin
    mode: monolithic
    aggregation_interval: 500ms
  - name: naive
    kind: builtin
    mode: naive
    aggregation_interval: 500ms
expect:
  - validators.naive.transient_routes > 0
  - validators.pipelined.transient_routes == 0 && len(validators.pipelined.rounds[1].commits_s) > 1
  - validators.monolithic.transient_routes == 0
