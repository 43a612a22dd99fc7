package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func save(t *testing.T, figure Figure, name string) io.Reader {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, figure.Save(path))
	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	return bytes.NewReader(contents)
}

// texts returns the text elements of an SVG file, which must be well formed.
func texts(t *testing.T, svg io.Reader) (found []string) {
	t.Helper()
	for decoder := xml.NewDecoder(svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		require.NoError(t, err)
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			var text string
			require.NoError(t, decoder.DecodeElement(&text, &start))
			found = append(found, text)
		}
	}
}

func TestNamesStayTextAndAreListedOnce(t *testing.T) {
	const name = `</text><script>"&`
	panel := Panel{XLabel: "across", YLabel: "up", Lines: []Line{{Name: name, X: []float64{1, 2}, Y: []float64{3, 4}}}}
	counts := map[string]int{}
	for _, text := range texts(t, save(t, Figure{Title: "a\x01<b>", Panels: [][]Panel{{panel, panel}, {panel}}}, "f.SVG")) {
		counts[text]++
	}
	assert.Equal(t, []int{1, 1, 3, 3}, []int{counts[name], counts["a\ufffd<b>"], counts["across"], counts["up"]})
}

func TestAwkwardDataIsDrawn(t *testing.T) {
	for _, values := range [][]float64{
		nil, {0}, {5}, {0, 0}, {7, 7}, {1, 1 + 1e-15}, {-1, -2}, {1, 0, 1e-320}, {math.NaN(), math.Inf(1), 2}, {-1e299, 1e299, 1e308},
	} {
		lines := []Line{{X: values, Y: values}}
		figure := Figure{Panels: [][]Panel{{{Lines: lines}, {Lines: lines, LogX: true, LogY: true}}}}
		drawn, err := io.ReadAll(save(t, figure, "f.svg"))
		require.NoError(t, err)
		assert.NotRegexp(t, "NaN|Inf", string(drawn), values)
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		log    bool
		values []float64
		labels []string
	}{
		{false, []float64{-0.25, 0.3}, []string{"-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"}},
		{false, []float64{1000.0011, 1000.0034}, []string{"1000.001", "1000.0015", "1000.002", "1000.0025", "1000.003", "1000.0035"}},
		{false, []float64{1, 3}, []string{"1", "2", "3"}},
		{true, []float64{2, 900}, []string{"1", "10", "100", "1000"}},
		{true, []float64{0, 2e-8, 0.5}, []string{"0", "1e-8", "1e-6", "1e-4", "0.01", "1"}},
	} {
		a := newAxis(c.log)
		for _, value := range c.values {
			a.include(value)
		}
		var labels []string
		for _, tick := range a.ticks() {
			labels = append(labels, tick.Label)
		}
		assert.Equal(t, c.labels, labels)
	}
}

func TestFormatFollowsTheName(t *testing.T) {
	figure := Figure{Panels: [][]Panel{{{}, {}}}}
	picture, err := png.DecodeConfig(save(t, figure, "f.png"))
	require.NoError(t, err)
	assert.Greater(t, picture.Width, 2*picture.Height)
	require.ErrorContains(t, figure.Save("f.jpg"), ".png or .svg")
}

func TestABarrierIsBlackAndUnmarked(t *testing.T) {
	draw := func(barrier bool) string {
		line := Line{Name: "wall", X: []float64{1, 2}, Y: []float64{3, 3}, Barrier: barrier}
		svg, err := io.ReadAll(save(t, Figure{Panels: [][]Panel{{{Lines: []Line{line}}}}}, "f.svg"))
		require.NoError(t, err)
		return string(svg)
	}
	const firstColour = "#0072B2"
	assert.Contains(t, draw(false), firstColour)
	assert.NotContains(t, draw(true), firstColour)
}
