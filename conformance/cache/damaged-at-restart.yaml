description: After a restart with a damaged cache, the objects of new snapshots take the place of the stored ones.
# No rule has a validator mend its cache unasked, so both points start a new session. Which files are damaged depends on
# all that the cache holds, so the case has a lab to itself.
case:
  rule: RFC 8182 section 3.4.3
  level: should
  outcomes: [updated]
  alone: true
restarts:
  - {round: 1, cache: damaged}
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
faults:
  - {rounds: [1], new_session: true}
  - {target: {ca: ta}, rounds: [1], new_session: true}
