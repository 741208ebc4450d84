description: Deltas are applied in the order of their serials, though they are listed oldest first.
case:
  rule: RFC 8182 section 3.5.1.3
  level: must
  outcomes:
    - name: both-updates
      checks: [{has: [AS64501, AS64502, AS64503, AS64504, AS64505]}]
changes:
  - {round: 1, ca: subject, add_roa: "10.0.4.0/24 => AS64504"}
  - {round: 2, ca: subject, add_roa: "10.0.5.0/24 => AS64505"}
# The server hides the serial of round 1, so the validator needs two deltas in round 2.
faults:
  - {rounds: [1], serial_behind: true}
  - {rounds: [2], delta_order: oldest_first, answer: {snapshot: 404}}
