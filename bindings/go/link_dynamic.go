//go:build !quancurrent_static

package quancurrent

// #cgo pkg-config: quancurrent
import "C"
