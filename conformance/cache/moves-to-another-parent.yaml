description: A CA that keeps its key is valid under whichever parent now certifies it.
case:
  rule: RFC 6487 section 7.2
  level: must
  outcomes: [accepted]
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
            - {name: child, resources: [10.0.128.0/17, AS64503], roas: ["10.0.128.0/24 => AS64503"]}
        - {name: successor, resources: [10.0.128.0/17, AS64503]}
changes:
  - {round: 1, ca: child, parent: successor}
