//go:build !amd64 || purego

package rsasig

var useVectors = false

const noVectors = "rsasig: this build has no vector arithmetic"

func multiply(*[2 * limbs][Lanes]uint64, *numbers, *numbers)               { panic(noVectors) }
func square(*[2 * limbs][Lanes]uint64, *numbers)                           { panic(noVectors) }
func reduce(*numbers, *[2 * limbs][Lanes]uint64, *numbers, *[Lanes]uint64) { panic(noVectors) }
