package qps

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

func (p *parser) readSense(fields []string) error {
	switch strings.ToUpper(strings.Join(fields, " ")) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		p.Maximize = false
	default:
		return p.wrongFields("MIN or MAX", fields)
	}
	p.senseGiven = true
	return nil
}

func (p *parser) readObjectiveName(fields []string) error {
	if len(p.ColumnNames) > 0 {
		return errors.New("OBJNAME must come before COLUMNS")
	}
	if len(fields) != 1 {
		return p.wrongFields("the name of a row", fields)
	}
	p.objectiveName = fields[0]
	return nil
}

// readCurvature reads entries of Q. QMATRIX lists them all; QUADOBJ and QSECTION
// list one of each symmetric pair.
func (p *parser) readCurvature(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.wrongFields("two columns and a value", fields)
	}
	i := p.findColumn(fields[0])
	for pair := range slices.Chunk(fields[1:], 2) {
		j := p.findColumn(pair[0])
		value, err := coefficient(pair[1])
		if err != nil {
			return err
		}
		if _, met := p.curvature[[2]int{i, j}]; met {
			return fmt.Errorf("%s: the entry for %s is given twice; QUADOBJ lists one triangle, and QMATRIX both", p.section, p.pair(i, j))
		}
		p.addCurvature(i, j, value)
		if i != j && p.section != "QMATRIX" {
			p.addCurvature(j, i, value)
		}
	}
	return nil
}

func (p *parser) addCurvature(i, j int, value float64) {
	p.curvature[[2]int{i, j}] = value
	p.Q.add(i, j, value)
}

// checkSymmetry finds a missing triangle while the columns still have names.
// Whether two entries differ by more than rounding is for the model to judge.
func (p *parser) checkSymmetry() error {
	for k, value := range p.Q.Value {
		i, j := p.Q.Row[k], p.Q.Column[k]
		if _, mirrored := p.curvature[[2]int{j, i}]; !mirrored && value != 0 {
			return fmt.Errorf("QMATRIX: not symmetric: there is an entry for %s, but none for %s; "+
				"QUADOBJ lists one triangle, and QMATRIX both", p.pair(i, j), p.pair(j, i))
		}
	}
	return nil
}

func (p *parser) pair(i, j int) string {
	return fmt.Sprintf("(%s, %s)", textfile.Quote(p.ColumnNames[i]), textfile.Quote(p.ColumnNames[j]))
}
