// Package bench holds rpkilab to its speed and memory targets. "make bench"
// runs it, on a machine that is otherwise idle; docs/performance.md has the figures.
package bench
