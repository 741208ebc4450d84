// Package promises holds the tests that keep a release's interface working: its
// exported Go names, commands, flags and scenario fields. The files in testdata
// describe the last release, and "make promises" writes them.
package promises
