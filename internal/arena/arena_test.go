package arena

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestKeepMovesIndicesOnlyIfTheyFit(t *testing.T) {
	storage, late := make([]int32, 3), []int32{3, 4}
	store := Over(nil, storage)
	assert.Same(t, &storage[0], &store.Keep([]int32{1, 2})[0])
	assert.Equal(t, []int32{1, 2, 0}, storage)
	assert.False(t, store.Overflowed())
	assert.Same(t, &late[0], &store.Keep(late)[0])
	assert.True(t, store.Overflowed())
}
