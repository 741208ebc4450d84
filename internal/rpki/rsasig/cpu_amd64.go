//go:build !purego

package rsasig

import "golang.org/x/sys/cpu"

var useVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512IFMA
