package qps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

var errNotContinuous = errors.New("only continuous variables are supported")

func (p *parser) readColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(strings.Trim(fields[1], `'"`), "MARKER") {
		if _, isRow := p.rowIndex[fields[1]]; !isRow {
			return fmt.Errorf("integer marker %s (MARKER %s): %w",
				textfile.Quote(fields[0]), textfile.Quote(strings.Trim(fields[2], `'"`)), errNotContinuous)
		}
	}
	if len(fields) != 3 && len(fields) != 5 {
		return p.wrongFields("a column, then one or two rows with their values", fields)
	}
	j := p.declareColumn(fields[0])
	for pair := range slices.Chunk(fields[1:], 2) {
		i, err := p.findRow(pair[0])
		if err != nil {
			return err
		}
		value, err := coefficient(pair[1])
		if err != nil {
			return err
		}
		if p.coefficients[[2]int{i, j}] {
			return fmt.Errorf("column %s has two entries in row %s", textfile.Quote(fields[0]), textfile.Quote(pair[0]))
		}
		p.coefficients[[2]int{i, j}] = true
		if r := p.rows[i]; r.kind != "N" {
			p.A.add(r.index, j, value)
		} else if r.name == p.objectiveName {
			p.Linear[j] = value
		}
	}
	return nil
}

func (p *parser) declareColumn(name string) int {
	if j, met := p.columnIndex[name]; met {
		return j
	}
	name = strings.Clone(name)
	p.columnIndex[name] = len(p.ColumnNames)
	p.ColumnNames, p.Linear = append(p.ColumnNames, name), append(p.Linear, 0)
	p.Lower, p.Upper = append(p.Lower, 0), append(p.Upper, math.Inf(1))
	p.lowerGiven = append(p.lowerGiven, false)
	return p.columnIndex[name]
}

// latecomer is a column first met after COLUMNS.
type latecomer struct{ column, line int }

// findColumn declares an unknown column on trust, until checkLatecomers.
func (p *parser) findColumn(name string) int {
	if !p.isColumn(name) {
		p.latecomers = append(p.latecomers, latecomer{len(p.ColumnNames), p.line})
	}
	return p.declareColumn(name)
}

// checkLatecomers accepts the columns that writers leave out of COLUMNS for having no
// entry there. One in a convex Q has a diagonal entry. One in BOUNDS alone changes
// nothing, unless it is a misspelling, of which only the user can judge.
func (p *parser) checkLatecomers() error {
	if len(p.latecomers) == 0 {
		return nil
	}
	coupled := make([]bool, len(p.ColumnNames))
	for k := range p.Q.Value {
		coupled[p.Q.Row[k]], coupled[p.Q.Column[k]] = true, true
	}
	var inQ, inBounds []string
	for _, late := range p.latecomers {
		name := p.ColumnNames[late.column]
		switch _, squared := p.curvature[[2]int{late.column, late.column}]; {
		case squared:
			inQ = append(inQ, name)
		case coupled[late.column] || name == p.setNames["BOUNDS"]: // the latter is a line that lacks its column
			return fmt.Errorf("line %d: column %s is not declared in COLUMNS", late.line, textfile.Quote(name))
		default:
			inBounds = append(inBounds, name)
		}
	}
	if len(inQ) > 0 {
		p.warn("a column of the quadratic objective that COLUMNS does not declare is added at the end (%d in all, the first %s)",
			len(inQ), textfile.Quote(inQ[0]))
	}
	if p.onlyBounded = len(inBounds); p.onlyBounded > 0 {
		p.warn("BOUNDS: a column that occurs nowhere else is added at the end; check its spelling (%d in all, the first %s)",
			len(inBounds), textfile.Quote(inBounds[0]))
	}
	return nil
}

// discreteBounds names the kinds of variable that the other bound types declare.
var discreteBounds = map[string]string{
	"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous", "SI": "semi-integer",
}

func (p *parser) readBound(fields []string) error {
	kind := strings.ToUpper(fields[0])
	valued := kind == "LO" || kind == "UP" || kind == "FX"
	// The set's name may be missing, and a type that needs no value may have one all the same.
	rest, used := fields[1:], true
	if len(rest) == 3 || len(rest) == 2 && !valued && (p.isColumn(rest[1]) || !p.isColumn(rest[0])) {
		used, rest = p.usesSet(rest[0]), rest[1:]
	}
	if len(rest) == 0 || len(rest) > 2 || valued && len(rest) == 1 {
		return p.wrongFields("a type, a set's name, a column and a value", fields)
	}
	var value float64
	if len(rest) == 2 {
		var err error
		if value, err = limit(rest[1]); err != nil {
			return err
		}
	}
	if !used {
		return nil
	}
	return p.setBound(kind, p.findColumn(rest[0]), value)
}

func (p *parser) isColumn(name string) bool {
	_, found := p.columnIndex[name]
	return found
}

func (p *parser) setBound(kind string, j int, value float64) error {
	switch kind {
	case "LO":
		p.Lower[j], p.lowerGiven[j] = value, true
	case "UP":
		p.Upper[j] = value
	case "FX":
		p.Lower[j], p.Upper[j], p.lowerGiven[j] = value, value, true
	case "FR":
		p.Lower[j], p.Upper[j], p.lowerGiven[j] = math.Inf(-1), math.Inf(1), true
	case "MI":
		p.Lower[j], p.lowerGiven[j] = math.Inf(-1), true
	case "PL":
		p.Upper[j] = math.Inf(1)
	default:
		if what := discreteBounds[kind]; what != "" {
			return fmt.Errorf("bound %s makes column %s %s: %w", kind, textfile.Quote(p.ColumnNames[j]), what, errNotContinuous)
		}
		return fmt.Errorf("bound type %s is none of LO, UP, FX, FR, MI, PL", textfile.Quote(kind))
	}
	return nil
}

func (p *parser) finishBounds() error {
	var freed []string
	for j, name := range p.ColumnNames {
		if p.Upper[j] < 0 && !p.lowerGiven[j] {
			p.Lower[j] = math.Inf(-1)
			freed = append(freed, name)
		}
		if err := checkInterval(p.Lower[j], p.Upper[j]); err != nil {
			return fmt.Errorf("BOUNDS: column %s: %w", textfile.Quote(name), err)
		}
	}
	if len(freed) > 0 {
		p.warn("BOUNDS: a column with a negative upper bound and no lower bound is taken as unbounded below (%d in all, the first %s)",
			len(freed), textfile.Quote(freed[0]))
	}
	return nil
}

func checkInterval(lower, upper float64) error {
	if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return fmt.Errorf("no number lies between the lower bound %g and the upper bound %g", lower, upper)
	}
	return nil
}
