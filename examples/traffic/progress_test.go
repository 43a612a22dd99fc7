package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestProgressKeepsToOneLine(t *testing.T) {
	var screen strings.Builder
	assert.Nil(t, progressOn(&screen), "this is no terminal")

	line := &progress{terminal: &screen, columns: 80} // begun long ago
	line.of("equilibrium", "relative gap")(2.5e-7)
	assert.Regexp(t, `^\r[0-9.]+s  equilibrium: relative gap 2.5e-07 +\r$`, screen.String())

	screen.Reset()
	line.erase()
	assert.Equal(t, "\r"+strings.Repeat(" ", 79)+"\r", screen.String())
}
