# How far do hijacks spread under ROV and each variant of ROV++? This is a simulation for "rpkilab impact" (see
# docs/impact.md). It uses a synthetic AS graph, unless you give it CAIDA's:
#   rpkilab impact rov-plus-plus --as-graph 20250901.as-rel2.txt.bz2
name: rov-plus-plus
description: "For rpkilab impact: simulated hijacks under ROV and each ROV++ variant"
impact:
  attacks: [subprefix, non-routed, superprefix]
  policies: [rov, rovpp-v1, rovpp-v1-lite, rovpp-v2, rovpp-v2-lite, rovpp-v3]
  adoption: [0.05, 0.2, 0.5, 0.8]
  trials: 200
