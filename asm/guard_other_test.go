//go:build !unix

package asm

// guardedPages has no guards here: only the margins show a stray access.
func guardedPages(size int) []byte { return make([]byte, size) }
