// Package noun puts a number before an English noun.
package noun

import "fmt"

// Count returns a number with a noun, which takes an s unless the number is 1.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
