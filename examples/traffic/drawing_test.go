package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/internal/chart"
)

func TestFlowsAreDrawn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "town.svg")
	assert.Equal(t, path, solve(t, townNetwork, townTrips, "--nodes", "town_node.tntp", "--plot", path).Plot)
	picture, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Contains(t, string(picture), "Link flows at equilibrium")
}

// With all 300 on it the bridge takes four times its free-flow time. Only its ends have places.
func TestBandsFollowTheLinks(t *testing.T) {
	a := assign(t, townNetwork, townTrips)
	var warning string
	places, err := parseNodes("node\tX\tY\t;\n4\t500\t20\t;\n6\t700\t30\t;\n99 0 0", a.net, func(message string) { warning = message })
	require.NoError(t, err)
	assert.Contains(t, warning, "5 of the 6 links")
	m := a.flowMap(places, "no_progress")
	assert.Equal(t, "Link flows (no_progress)", m.Title)
	assert.Equal(t, []chart.Band{{FromX: 500, FromY: 20, ToX: 700, ToY: 30, Flow: 300, Class: 3}}, m.Bands)
}

func TestLongitudeShrinksWithLatitude(t *testing.T) {
	assert.InDelta(t, 0.5, eastwardScale(map[int]point{0: {10, 59.9}, 1: {11, 60.1}}), 1e-12)
}

func TestBadNodesAreExplained(t *testing.T) {
	folder := t.TempDir()
	for want, text := range map[string]string{
		"this is not a node file":          townNetwork,
		"line 2: has 2 fields":             "1 0 0\n4 5",
		"line 2: node 1 has another place": "1 0 0\n1 0 1",
		"no link of the network":           "1 0 0\n2 1 1",
	} {
		path := filepath.Join(folder, "nodes.tntp")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		code, _, stderr := traffic(t, townNetwork, townTrips, "--nodes", path, "--plot", filepath.Join(folder, "flows.svg"))
		assert.Equal(t, 2, code, want)
		assert.Contains(t, stderr, want)
	}
	var stderr strings.Builder
	assert.Equal(t, 2, run([]string{"--plot", "flows.svg"}, &stderr, &stderr))
	assert.Contains(t, stderr.String(), "give their file with --nodes")
}
