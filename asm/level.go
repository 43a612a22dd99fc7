package asm

import (
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/dispatch"
)

// levels names the kernels that this build and processor can run, slowest first.
var levels = append([]string{"generic"}, vectorLevels()...)

// level indexes levels. The assembly reads it.
var level uint8

func init() { dispatch.Follow(func(request string) { level = chooseLevel(levels, request) }) }

// Level names the kernels in use: "generic", "avx2", "avx512" or "neon".
func Level() string { return levels[level] }

// chooseLevel returns the level requested if it is available, and the best one otherwise.
func chooseLevel(available []string, request string) uint8 {
	if i := slices.Index(available, strings.ToLower(strings.TrimSpace(request))); i >= 0 {
		return uint8(i)
	}
	return uint8(len(available) - 1)
}
