// Package conformance holds the cases of "rpkilab conform". docs/conformance.md describes their format.
package conformance

import "embed"

// Files has GROUP/NAME.yaml for each case, hierarchy.yaml with the CAs that a case starts from, and
// outcomes.yaml with the outcomes that cases refer to by name.
//
//go:embed *.yaml */*.yaml
var Files embed.FS
