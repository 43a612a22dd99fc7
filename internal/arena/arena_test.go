package arena

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestScratchUsesWhatIsBorrowedFirst(t *testing.T) {
	var store Arena
	first, second := store.Floats(3), store.Floats(3)
	store.Borrow([...][]float64{first, second})
	for k, n := range []int{2, 2, 1, 2} {
		part := store.Scratch(n)
		for i := range part {
			part[i] = float64(k + 1)
		}
	}
	assert.Equal(t, []float64{1, 1, 3}, first)
	assert.Equal(t, []float64{2, 2, 0}, second)
	floats, _ := store.Used()
	assert.Equal(t, 8, floats)
}

func TestKeepMovesIndicesOnlyIfTheyFit(t *testing.T) {
	storage, late := make([]int32, 3), []int32{3, 4}
	store := Over(nil, storage)
	assert.Same(t, &storage[0], &store.Keep([]int32{1, 2})[0])
	assert.Equal(t, []int32{1, 2, 0}, storage)
	assert.False(t, store.Overflowed())
	assert.Same(t, &late[0], &store.Keep(late)[0])
	assert.True(t, store.Overflowed())
}
