package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

// trip is the positive demand between two different nodes.
type trip struct {
	origin, destination int
	demand              float64
}

var errMismatch = errors.New("the files do not belong together")

// tripTable gathers the entries of a trips file.
type tripTable struct {
	net    *network
	origin int // the number of the current one
	demand map[[2]int]float64
	total  float64
}

// parseTrips returns the trips in order of origin. Those within a zone use no
// road and are left out; repeated entries are summed.
func parseTrips(text string, net *network, warn func(message string)) ([]trip, error) {
	doc := parseDocument(text)
	if !doc.holdsTrips() {
		return nil, errors.New(`this is not a trips file: its data does not begin with "Origin"`)
	}
	zones, err := doc.count("NUMBER OF ZONES")
	if err != nil {
		return nil, err
	}
	if zones > 0 && net.zones > 0 && zones != net.zones {
		return nil, fmt.Errorf("%w: the trips are for %d zones, but the network has %d", errMismatch, zones, net.zones)
	}
	table := tripTable{net: net, demand: map[[2]int]float64{}}
	separate := strings.NewReplacer(":", " : ", ";", " ", "ORIGIN", " ORIGIN ")
	for _, line := range doc.lines {
		if err := table.parse(strings.Fields(separate.Replace(line.text))); err != nil {
			return nil, fmt.Errorf("line %d: %w", line.number, err)
		}
	}
	const rounding = 1e-3 // stated totals are often rounded, or stale: hence only a warning
	if stated, err := textfile.Number(doc.tags["TOTAL OD FLOW"]); err == nil && math.Abs(stated-table.total) > rounding*stated {
		warn(fmt.Sprintf("<TOTAL OD FLOW> is %g, but the trips sum to %g; is the file complete?", stated, table.total))
	}
	var trips []trip
	for ends, demand := range table.demand {
		trips = append(trips, trip{net.node(ends[0]), net.node(ends[1]), demand})
	}
	if len(trips) == 0 {
		return nil, errors.New("there are no trips between different zones")
	}
	slices.SortFunc(trips, func(a, b trip) int {
		return cmp.Or(net.numbers[a.origin]-net.numbers[b.origin], net.numbers[a.destination]-net.numbers[b.destination])
	})
	return trips, nil
}

func (t *tripTable) parse(words []string) (err error) {
	for len(words) > 0 && err == nil {
		switch {
		case words[0] == "ORIGIN" && len(words) >= 2:
			t.origin, err = parseNode(words[1])
			words = words[2:]
		case len(words) >= 3 && words[1] == ":":
			err = t.add(words[0], words[2])
			words = words[3:]
		default:
			err = fmt.Errorf(`%s is neither "Origin zone" nor "zone : trips;"`, textfile.Quote(strings.Join(words, " ")))
		}
	}
	return err
}

func (t *tripTable) add(zone, amount string) error {
	destination, err := parseNode(zone)
	if err != nil {
		return err
	}
	demand, err := parseAmount(amount)
	if err != nil {
		return fmt.Errorf("trips to zone %d: %w", destination, err)
	}
	t.total += demand
	if demand == 0 || destination == t.origin {
		return nil
	}
	ends := [2]int{t.origin, destination}
	for _, number := range ends {
		if !t.net.hasZone(number) {
			return fmt.Errorf("%w: the network has no zone %d", errMismatch, number)
		}
	}
	t.demand[ends] += demand
	return nil
}
