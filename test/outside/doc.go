// Package outside holds the tests that use rpkilab as a library from another module.
package outside
