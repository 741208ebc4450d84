description: The snapshot of an earlier serial is rejected, even where no manifest number would show its age.
# The sibling has the point fetched in every round. The subject's manifest is first read in round 3.
# After the jump the earlier notification lists no delta, so only its serial and snapshot tell what it is.
case:
  rule: RFC 8182 section 3.4.3
  level: must
  outcomes: [updated, ca-rejected]
topology:
  cas:
    - name: ta
      resources: [0.0.0.0/0, "::/0", AS1-AS4294967295]
      children:
        - name: subject
          pubpoint: subject
          resources: [10.0.0.0/16]
          roas: ["10.0.1.0/24 => AS64501", "10.0.2.0/24 => AS64502", "10.0.128.0/24 => AS64503"]
        - {name: sibling, pubpoint: subject, resources: [10.2.0.0/16], roas: ["10.2.0.0/24 => AS64505"]}
changes:
  - {round: 2, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1], serial: 10000000}
  - {rounds: [0, 1, 2], expired: certificate}
  - {rounds: [3], serial_behind: true}
