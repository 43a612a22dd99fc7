package main

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/equisel/equisel/internal/textfile"
)

type point struct{ x, y float64 }

// parseNodes returns the places of the network's nodes, from rows of a number, X and Y under a heading.
func parseNodes(text string, net *network, warn func(message string)) (map[int]point, error) {
	doc := parseDocument(text)
	if _, hasLinks := doc.tags["NUMBER OF LINKS"]; hasLinks || doc.holdsTrips() {
		return nil, errors.New("this is not a node file: it holds links or trips")
	}
	places := map[int]point{}
	for i, r := range doc.records() {
		if i == 0 && strings.ContainsFunc(r.fields[0], unicode.IsLetter) {
			continue
		}
		number, place, err := parsePlace(r.fields)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
		if node, known := net.index[number]; known {
			if earlier, repeated := places[node]; repeated && earlier != place {
				return nil, fmt.Errorf("line %d: node %d has another place already", r.line, number)
			}
			places[node] = place
		}
	}
	missing, apart := 0, false
	for _, l := range net.links {
		from, hasFrom := places[l.from]
		if to, hasTo := places[l.to]; hasFrom && hasTo {
			apart = apart || from != to
		} else {
			missing++
		}
	}
	if !apart {
		return nil, errors.New("no link of the network has its ends at two places in this file")
	}
	if missing > 0 {
		warn(fmt.Sprintf("%d of the %d links have an end with no place, and are not drawn", missing, len(net.links)))
	}
	return places, nil
}

func parsePlace(words []string) (number int, place point, err error) {
	if len(words) < 3 {
		return 0, place, fmt.Errorf("has %d fields, but a node needs its number, X and Y", len(words))
	}
	if number, err = parseNode(words[0]); err != nil {
		return 0, place, err
	}
	for i, coordinate := range []*float64{&place.x, &place.y} {
		if *coordinate, err = textfile.Number(words[1+i]); err != nil {
			return 0, place, err
		}
		if math.IsInf(*coordinate, 0) {
			return 0, place, fmt.Errorf("node %d has an infinite coordinate", number)
		}
	}
	return number, place, nil
}
