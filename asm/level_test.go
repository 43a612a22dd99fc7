package asm

import (
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestChooseLevel(t *testing.T) {
	all := []string{"generic", "avx2", "avx512"}
	for _, c := range []struct {
		available     []string
		request, want string
	}{
		{all, "", "avx512"},
		{all, "generic", "generic"},
		{all, " AVX2", "avx2"},
		{all, "neon", "avx512"},
		{all[:2], "avx512", "avx2"},
		{all[:1], "avx2", "generic"},
	} {
		assert.Equal(t, c.want, c.available[chooseLevel(c.available, c.request)], "%+v", c)
	}
}

func TestLevelFollowsTheEnvironment(t *testing.T) {
	want := os.Getenv("EQUISEL_KERNELS")
	if !slices.Contains(levels, want) {
		want = levels[len(levels)-1]
	}
	assert.Equal(t, want, Level())
}

// The order of a sum shows whether the twin or the assembly ran: taken in
// order, each 1 is lost against 2⁵³.
func TestVectorLevelsRunAssembly(t *testing.T) {
	x := slices.Repeat(vector{1}, 64)
	ones := slices.Clone(x)
	x[0] = 0x1p53
	atEveryLevel(t, func(t *testing.T) {
		assert.Equal(t, Level() == "generic", Dot(x, ones) == x[0])
	})
}
