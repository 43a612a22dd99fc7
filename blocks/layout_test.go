package blocks_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/blocks"
)

func TestLayout(t *testing.T) {
	layout := blocks.NewLayout([]int{2, 1, 4})
	assert.Equal(t, 3, layout.Count())
	assert.Equal(t, 7, layout.Size())
	for i, want := range [][2]int{{0, 2}, {2, 3}, {3, 7}} {
		start, end := layout.Span(i)
		assert.Equal(t, want, [2]int{start, end})
	}
	for _, empty := range []blocks.Layout{{}, blocks.NewLayout(nil)} {
		assert.Zero(t, empty.Count())
		assert.Zero(t, empty.Size())
	}
}
