//go:build !cgo

package quancurrent

// Without this, the compiler would only list the names that the cgo files declare.
const _ int = "quancurrent needs cgo: install a C compiler and set CGO_ENABLED=1"
