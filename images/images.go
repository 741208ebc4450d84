// Package images holds the recipes and adapters of stock validators and routers.
package images

import "embed"

// Files has KIND.yaml for each kind of stock validator, and the Dockerfiles.
//
//go:embed *.yaml *.Dockerfile
var Files embed.FS
