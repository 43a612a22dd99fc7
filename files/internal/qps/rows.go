package qps

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

// row is a line of ROWS, with what RHS and RANGES add to it.
type row struct {
	name         string
	kind         string // N (free, or the objective), E, L or G
	index        int    // in A, unless the kind is N
	side, spread *float64
}

func (p *parser) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if kind == "N" && len(fields) == 6 { // Gurobi's priority, weight and two tolerances
		return fmt.Errorf("row %s is one of several objectives, which are not supported", textfile.Quote(fields[1]))
	}
	if len(fields) != 2 || !slices.Contains([]string{"N", "E", "L", "G"}, kind) {
		return p.wrongFields("a type (N, E, L or G) and a name", fields)
	}
	name := strings.Clone(fields[1])
	if _, met := p.rowIndex[name]; met {
		return fmt.Errorf("row %s is declared twice", textfile.Quote(name))
	}
	p.rowIndex[name] = len(p.rows)
	p.rows = append(p.rows, row{name: name, kind: kind, index: len(p.RowNames)})
	if kind != "N" {
		p.RowNames = append(p.RowNames, name)
	} else if p.objectiveName == "" {
		p.objectiveName = name
	}
	return nil
}

func (p *parser) findRow(name string) (int, error) {
	i, found := p.rowIndex[name]
	if !found {
		return 0, fmt.Errorf("row %s is not declared in ROWS", textfile.Quote(name))
	}
	return i, nil
}

// readSide reads a line of RHS or RANGES.
func (p *parser) readSide(fields []string) error {
	if len(fields) < 2 || len(fields) > 5 {
		return p.wrongFields("a set's name, then one or two rows with their values", fields)
	}
	used := true
	if len(fields)%2 == 1 {
		used, fields = p.usesSet(fields[0]), fields[1:]
	}
	for pair := range slices.Chunk(fields, 2) {
		i, err := p.findRow(pair[0])
		if err != nil {
			return err
		}
		value, err := limit(pair[1])
		if err != nil {
			return err
		}
		if !used {
			continue
		}
		target := &p.rows[i].side
		if p.section == "RANGES" {
			target = &p.rows[i].spread
		}
		if *target != nil {
			return fmt.Errorf("%s: row %s is given twice", p.section, textfile.Quote(pair[0]))
		}
		*target = &value
	}
	return nil
}

func (p *parser) finishRows() error {
	if i, found := p.rowIndex[p.objectiveName]; p.objectiveName != "" && (!found || p.rows[i].kind != "N") {
		return fmt.Errorf("OBJNAME: %s is not a row of type N", textfile.Quote(p.objectiveName))
	}
	for _, r := range p.rows {
		switch {
		case r.kind != "N":
			lower, upper := r.interval()
			if err := checkInterval(lower, upper); err != nil {
				return fmt.Errorf("RHS: row %s: %w", textfile.Quote(r.name), err)
			}
			p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
		case r.name == p.objectiveName && r.side != nil:
			if p.Constant = -*r.side; math.IsInf(p.Constant, 0) {
				return fmt.Errorf("RHS: the constant of the objective %s must be finite", textfile.Quote(r.name))
			}
		}
	}
	return nil
}

// interval returns the values that the row may take. A range extends it from the
// right-hand side in the direction of the inequality or, for an equation, of the range's sign.
func (r row) interval() (lower, upper float64) {
	var side, spread float64
	if r.side != nil {
		side = *r.side
	}
	if r.spread != nil {
		spread = *r.spread
	} else if r.kind != "E" {
		spread = math.Inf(1)
	}
	downward := r.kind == "L" || r.kind == "E" && spread < 0
	switch {
	case math.IsInf(spread, 0) && downward:
		return math.Inf(-1), side
	case math.IsInf(spread, 0):
		return side, math.Inf(1)
	case downward:
		return side - math.Abs(spread), side
	}
	return side, side + math.Abs(spread)
}
