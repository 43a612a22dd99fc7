package chart

import (
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Eastbound traffic keeps to the south, and three times the flow is three times as wide.
func TestBandsKeepRightAndShowTheirFlow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "map.png")
	require.NoError(t, FlowMap{Bands: []Band{{ToX: 5, Flow: 30, Class: 3}, {FromX: 5, Flow: 10}}}.Save(path))
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	picture, err := png.Decode(file)
	require.NoError(t, err)
	rows := map[color.Color][]int{}
	for y := range picture.Bounds().Dy() {
		shade := color.RGBAModel.Convert(picture.At(100, y))
		rows[shade] = append(rows[shade], y)
	}
	east, west := rows[classColours[3]], rows[classColours[0]]
	const pixels = widest * dotsPerInch / 72
	require.InDelta(t, pixels, len(east), 1)
	require.InDelta(t, pixels/3, len(west), 1)
	assert.Greater(t, east[0], west[len(west)-1])
}

func TestMapNeedsAnExtent(t *testing.T) {
	for _, bands := range [][]Band{nil, {{FromX: 1, ToX: 1}}, {{FromX: -1e308, ToX: 1e308}}} {
		assert.ErrorContains(t, FlowMap{Bands: bands}.Save(filepath.Join(t.TempDir(), "map.svg")), "no two places")
	}
}
