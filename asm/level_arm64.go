//go:build !purego

package asm

// vectorLevels needs no test: Go requires NEON of every arm64 processor.
func vectorLevels() []string { return []string{"neon"} }
