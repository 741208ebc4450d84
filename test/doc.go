// Package test holds the tests of the layout. Its folders have the other tests that span packages.
package test
