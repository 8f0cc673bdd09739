// Package conformance sends the same requests and settings to the built packages
// and to HUMAN's perimeterx-js-core, and compares all that comes of them. Its tests
// need the integration tag. docs/conformance.md lists the differences they allow.
//
// Start at rig_test.go.
package conformance
