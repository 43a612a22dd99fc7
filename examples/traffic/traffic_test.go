package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// traffic runs the program on files with the given contents.
func traffic(t *testing.T, net, trips string, flags ...string) (code int, stdout, stderr string) {
	t.Helper()
	for _, text := range []string{net, trips} {
		path := filepath.Join(t.TempDir(), "input.tntp")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		flags = append(flags, path)
	}
	var out, errs strings.Builder
	code = run(flags, &out, &errs)
	return code, out.String(), errs.String()
}

func solve(t *testing.T, net, trips string, flags ...string) report {
	t.Helper()
	code, stdout, stderr := traffic(t, net, trips, append(flags, "--json")...)
	require.Zero(t, code, stdout+stderr)
	var r report
	require.NoError(t, json.Unmarshal([]byte(stdout), &r))
	require.Equal(t, "solved", r.Status)
	return r
}

// readColumn returns the numbers in one column of a CSV file, by the text in another.
func readColumn(t *testing.T, path string, key, value int) map[string]float64 {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	column := map[string]float64{}
	for _, record := range records[1:] {
		column[record[key]], err = strconv.ParseFloat(record[value], 64)
		require.NoError(t, err)
	}
	return column
}

// The bridge takes 4 + 0.04v and the bypass 10 + 0.02(300 − v), which are equal at
// v = 200; the total time is least at v = 150. Both suburbs most likely split alike.
func TestTown(t *testing.T) {
	links, routes := filepath.Join(t.TempDir(), "links.csv"), filepath.Join(t.TempDir(), "routes.csv")
	r := solve(t, townNetwork, townTrips, "--links", links, "--routes", routes)
	assert.InEpsilon(t, 3720, r.Beckmann, 1e-10)
	assert.InEpsilon(t, 4620, r.TotalTime, 1e-6)
	assert.InEpsilon(t, 4620.0/4470, *r.PriceOfStability, 1e-6)
	assert.InEpsilon(t, 200*math.Log(1.5)+100*math.Log(3), r.Entropy, 1e-6)
	assert.EqualValues(t, 4, r.Routes)
	assert.InDeltaMapValues(t, map[string]float64{"1": 180, "2": 120, "3": 200, "4": 100, "5": 100, "6": 300},
		readColumn(t, links, 0, 3), 1e-4)
	assert.InDeltaMapValues(t, map[string]float64{"1 4 6 3": 120, "1 4 5 6 3": 60, "2 4 6 3": 80, "2 4 5 6 3": 40},
		readColumn(t, routes, 4, 2), 1e-4)

	unselected := solve(t, townNetwork, townTrips, "--no-selection")
	assert.InEpsilon(t, 3720, unselected.Beckmann, 1e-8)
	assert.False(t, unselected.Selected)

	var summary strings.Builder
	assert.Zero(t, run(nil, &summary, &summary))
	assert.Contains(t, summary.String(), "price of stability  1.033557")
}

// Braess's paradox: the free link 3-4 draws all onto a route that takes 6, where 5 was possible.
func TestParadox(t *testing.T) {
	const net = "1 3 1 0 1 1 1;\n3 2 1 0 3 0 0;\n1 4 1 0 3 0 0;\n4 2 1 0 1 1 1;\n3 4 1 0 0 0 0;"
	r := solve(t, net, "Origin 1\n2 : 2;")
	assert.InEpsilon(t, 12.0/10, *r.PriceOfStability, 1e-6)
}

func TestLinkTimes(t *testing.T) {
	const trips = "Origin 1\n1 : 7; 2 : 9;\nOrigin 2\n"
	for name, test := range map[string]struct {
		net   string
		flags []string
		time  float64
	}{
		"power 0":          {"1 2 0 0 2 0.5 0;", nil, 3},
		"fractional power": {"1 2 1 0 1 1 0.5;\n1 2 4 0 1 1 0.5;", nil, 1 + math.Sqrt(9.0/5)},
		"toll and length":  {"1 2 1 10 1 0 4 0 100 1;", []string{"--toll-factor=0.02", "--length-factor=0.5"}, 8},
		"through a zone":   {"<FIRST THRU NODE> 4\n1 3 1 0 1 0 0;\n3 2 1 0 1 0 0;\n1 9 1 0 2 0 0;\n9 2 1 0 3 0 0;", nil, 5},
	} {
		assert.InEpsilon(t, 9*test.time, solve(t, test.net, trips, test.flags...).TotalTime, 1e-6, name)
	}
	assert.Nil(t, solve(t, "1 2 1 0 0 1 4;", trips).PriceOfStability)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	mangle := func(text string) string {
		return "\ufeff" + strings.NewReplacer("\n", "\r\n\r\n", "  ;", ";", " : ", ":", "   ", "\t").Replace(strings.ToLower(text))
	}
	assert.Equal(t, solve(t, townNetwork, townTrips), solve(t, mangle(townNetwork), mangle(townTrips)))

	code, _, stderr := traffic(t, townNetwork, strings.Replace(townTrips, "3 : 120;", "", 1))
	assert.Zero(t, code)
	assert.Contains(t, stderr, "is 300, but the trips sum to 180")
}

// Node numbers are labels here, and there is no first through node. Of the two links
// to node 2146237393 the short one is closed, and so are both to node 1000001.
func TestClosedLinks(t *testing.T) {
	const net = "<NUMBER OF ZONES> 3\n" +
		"75674\t2146237393\t10\t0\tinf\t0.15\t4\n75674\t2146237393\t10\t0\t3\t1\t1\n" +
		"75674\t1000001\t10\t0\tinf\t0.15\t4\n75674\t1000001\t0\t0\t\t0.15\t4\n"
	const trips = "<NUMBER OF ZONES> 2\nOrigin 75674\n2146237393 : 20; 1000001 : 7;"
	links := filepath.Join(t.TempDir(), "links.csv")
	r := solve(t, net, trips, "--links", links)
	assert.InEpsilon(t, 20*3*(1+20.0/10), r.TotalTime, 1e-12)
	assert.EqualValues(t, 7, r.StrandedTrips)
	assert.Equal(t, map[string]float64{"1": 0, "2": 20, "3": 0, "4": 0}, readColumn(t, links, 0, 3))

	_, stdout, stderr := traffic(t, net, trips)
	assert.Contains(t, stdout, "stranded trips      7")
	assert.Contains(t, stderr, "line 5: the free flow time is blank")
	assert.Contains(t, stderr, "closed links cut off 7 of the 27 trips, such as those from 75674 to 1000001")
}

func TestBadInputIsExplained(t *testing.T) {
	for want, files := range map[string][2]string{
		"destination 1 is unreachable from origin 3":           {townNetwork, "Origin 3\n1 : 5;"},
		"do not belong together: the trips are for 24 zones":   {townNetwork, "<NUMBER OF ZONES> 24\nOrigin 1\n3 : 5;"},
		"do not belong together: the network has no zone 5":    {townNetwork, "Origin 1\n5 : 5;"},
		"this is a trips file":                                 {townTrips, townNetwork},
		"this is not a trips file":                             {townNetwork, townNetwork},
		"there are no links":                                   {"", townTrips},
		"there are no trips":                                   {townNetwork, "Origin 1\n1 : 5;"},
		"<NUMBER OF LINKS> is 2, but the file lists 1":         {"<NUMBER OF LINKS> 2\n1 3 1 1 1 1 1;", townTrips},
		"closed links cut off every trip":                      {"1 3 1 1 inf 1 1;", "Origin 1\n3 : 5;"},
		"line 1: free flow time: -Inf is negative":             {"1 3 1 1 -inf 1 1;", townTrips},
		"line 1: has 3 fields":                                 {"1 3 1;", townTrips},
		"line 2: free flow time: -1 is negative":               {"\n1 3 1 1 -1 1 1;", townTrips},
		"line 1: B:":                                           {"1 3 1 1 1 nan 1;", townTrips},
		"line 1: capacity: is 0":                               {"1 3 0 1 1 1 1;", townTrips},
		"line 2: trips to zone 3: -5 is negative":              {townNetwork, "Origin 1\n3 : -5;"},
		`line 2: "3 5" is neither "Origin zone" nor "zone : t`: {townNetwork, "Origin 1\n3 5;"},
		"the time of the link from 1 to 3 overflows":           {"1 3 1 1 1 1 400;", "Origin 1\n3 : 100;"},
	} {
		code, stdout, stderr := traffic(t, files[0], files[1])
		assert.Equal(t, 2, code, want)
		assert.Empty(t, stdout, want)
		assert.Contains(t, stderr, want)
	}
}
