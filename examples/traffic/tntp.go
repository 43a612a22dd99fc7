package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

// document is a TNTP file: "<TAG> value" lines, then data. A "~" begins a comment.
type document struct {
	tags  map[string]string
	lines []line
}

type line struct {
	number int
	text   string
}

func parseDocument(text string) document {
	doc := document{tags: map[string]string{}}
	for i, text := range strings.Split(text, "\n") {
		text, _, _ = strings.Cut(text, "~")
		text = strings.ToUpper(strings.TrimSpace(text))
		if tag, value, closed := strings.Cut(text, ">"); closed && tag != "" && tag[0] == '<' {
			doc.tags[strings.Join(strings.Fields(tag[1:]), " ")] = strings.TrimSpace(value)
		} else if text != "" {
			doc.lines = append(doc.lines, line{i + 1, text})
		}
	}
	return doc
}

// count returns the whole number after a tag, or 0 if the tag is absent.
func (d document) count(tag string) (int, error) {
	value, present := d.tags[tag]
	n, err := strconv.Atoi(value)
	if present && (err != nil || n < 0) {
		return 0, fmt.Errorf("<%s>: %s is not a count", tag, textfile.Quote(value))
	}
	return n, nil
}

// record is one row of a table.
type record struct {
	line   int
	fields []string
}

// records splits the data into rows, which end at a ";" or with their line. Any white space
// separates fields, but two tabs enclose a blank one in a row that is otherwise shorter than most.
func (d document) records() []record {
	var records []record
	var texts []string
	frequency, usual := map[int]int{}, 0 // of the numbers of fields
	for _, line := range d.lines {
		for _, text := range strings.Split(line.text, ";") {
			if fields := strings.Fields(text); len(fields) > 0 {
				records, texts = append(records, record{line.number, fields}), append(texts, text)
				frequency[len(fields)]++
				if cmp.Or(frequency[len(fields)]-frequency[usual], len(fields)-usual) > 0 {
					usual = len(fields)
				}
			}
		}
	}
	for i, r := range records {
		if cells := strings.Split(strings.TrimSpace(texts[i]), "\t"); len(r.fields) < usual && len(cells) == usual {
			for j, cell := range cells {
				cells[j] = strings.TrimSpace(cell)
			}
			records[i].fields = cells
		}
	}
	return records
}

func (d document) holdsTrips() bool {
	return len(d.lines) > 0 && strings.HasPrefix(d.lines[0].text, "ORIGIN")
}

// factors convert a link's toll and length to time.
type factors struct{ toll, length float64 }

func parseNetwork(text string, weights factors, warn func(message string)) (*network, error) {
	doc := parseDocument(text)
	if doc.holdsTrips() {
		return nil, errors.New("this is a trips file, but the network file comes first")
	}
	zones, errZones := doc.count("NUMBER OF ZONES")
	firstThru, errThru := doc.count("FIRST THRU NODE")
	links, errLinks := doc.count("NUMBER OF LINKS")
	if err := errors.Join(errZones, errThru, errLinks); err != nil {
		return nil, err
	}
	n := &network{index: map[int]int{}, zones: zones, firstThru: firstThru}
	for _, r := range doc.records() {
		if len(r.fields) > timeColumn && r.fields[timeColumn] == "" {
			warn(fmt.Sprintf("line %d: the free flow time is blank, so the link counts as closed", r.line))
			r.fields[timeColumn] = "inf"
		}
		if err := n.parseLink(r.fields, weights); err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	switch {
	case len(n.links) == 0:
		return nil, errors.New("there are no links")
	case links > 0 && links != len(n.links):
		return nil, fmt.Errorf("<NUMBER OF LINKS> is %d, but the file lists %d", links, len(n.links))
	}
	// Zones are the nodes from 1 up, unless the numbers are mere labels: none is that low,
	// or every node is a zone and yet some are higher.
	if slices.Min(n.numbers) > zones || zones == len(n.numbers) && slices.Max(n.numbers) > zones && firstThru <= 1 {
		n.zones = 0
	}
	return n, nil
}

// The columns of a link. Those from speed on may be left out, and only toll is read.
const (
	fromColumn = iota
	toColumn
	capacityColumn
	lengthColumn
	timeColumn
	bColumn
	powerColumn
	speedColumn
	tollColumn
)

var columnNames = []string{"init node", "term node", "capacity", "length", "free flow time", "B", "power", "speed", "toll"}

func (n *network) parseLink(words []string, weights factors) error {
	if len(words) < speedColumn {
		return fmt.Errorf("has %d fields, but a link needs %s", len(words), strings.Join(columnNames[:speedColumn], ", "))
	}
	var v [tollColumn + 1]float64
	for i, word := range words[:min(len(words), len(v))] {
		var err error
		switch i {
		case fromColumn, toColumn:
			var number int
			number, err = parseNode(word)
			v[i] = float64(number)
		case speedColumn:
		case tollColumn:
			v[i], err = textfile.Number(cmp.Or(word, "0")) // a subsidy is a negative toll
		case timeColumn:
			if v[i], err = textfile.Number(word); !math.IsInf(v[i], 1) {
				v[i], err = parseAmount(word)
			}
		default:
			v[i], err = parseAmount(word)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", columnNames[i], err)
		}
	}
	l := link{
		from: n.node(int(v[fromColumn])), to: n.node(int(v[toColumn])),
		fixed: v[timeColumn] + weights.toll*v[tollColumn] + weights.length*v[lengthColumn],
		delay: v[timeColumn] * v[bColumn], capacity: v[capacityColumn], power: v[powerColumn],
	}
	if l.power == 0 {
		l.fixed, l.delay = l.fixed+l.delay, 0
	}
	switch {
	case math.IsInf(v[timeColumn], 1):
		l.fixed, l.delay = math.Inf(1), 0
	case l.congestible() && l.capacity == 0:
		return errors.New("capacity: is 0, but the link's time depends on its flow")
	case !isAmount(l.fixed):
		return fmt.Errorf("with toll and length the link's time is %g, but it must be finite and at least 0", l.fixed)
	}
	n.add(l)
	return nil
}

func parseNode(word string) (int, error) {
	number, err := strconv.ParseInt(word, 10, min(strconv.IntSize, 53)) // a float64 holds it exactly
	if err != nil || number < 0 {
		return 0, fmt.Errorf("%s is not a node number", textfile.Quote(word))
	}
	return int(number), nil
}

func isAmount(v float64) bool { return v >= 0 && !math.IsInf(v, 1) }

func parseAmount(word string) (float64, error) {
	v, err := textfile.Number(word)
	if err == nil && !isAmount(v) {
		err = fmt.Errorf("%g is negative or infinite", v)
	}
	return v, err
}
