// Package scenarios holds the bundled scenarios.
package scenarios

import "embed"

// Files has NAME.yaml for each.
//
//go:embed *.yaml
var Files embed.FS
