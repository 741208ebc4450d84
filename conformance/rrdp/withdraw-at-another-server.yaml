description: A delta cannot withdraw an object that came from another server.
case:
  rule: RFC 8182 section 3.4.2
  level: must
  outcomes: [updated]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16, AS64500-AS64519]
          roas: ["10.0.2.0/24 => AS64502", "10.0.1.0/24 => AS64501"]
          children:
            - {name: child, pubpoint: child, resources: [10.0.128.0/17, AS64503], roas: ["10.0.128.0/24 => AS64503"]}
changes:
  - {round: 1, ca: child, add_roa: "10.0.129.0/24 => AS64505"}
  - {round: 2, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
# The child's point withdraws the child's certificate, which the subject's point publishes.
faults:
  - {target: {ca: child}, rounds: [1], xml: {delta: foreign_withdraw}}
