package qps

import (
	"slices"
	"strings"
)

// comments holds what a file's writer told in comments alone.
type comments struct {
	maximizeLine int // of PuLP's "*SENSE:Maximize", or 0
	byGLPK       bool
}

func isSenseComment(words []string) bool {
	return len(words) == 1 && (strings.EqualFold(words[0], "*SENSE:Maximize") || strings.EqualFold(words[0], "*SENSE:Minimize"))
}

func (p *parser) readComment(words []string) {
	switch {
	case strings.EqualFold(words[0], "*SENSE:Maximize"):
		p.maximizeLine = p.line
	case slices.Equal(words, []string{"*", "Format:", "Free", "MPS"}), slices.Equal(words, []string{"*", "Format:", "Fixed", "MPS"}):
		p.byGLPK = true
	}
}

// heedComments takes the sense from a comment unless the data contradict it.
func (p *parser) heedComments() {
	switch {
	case p.maximizeLine == 0 || p.Maximize:
	case p.senseGiven:
		p.warn("line %d: a comment asks to maximize, but OBJSENSE says MIN, which is followed", p.maximizeLine)
	case p.curvesUpward():
		p.warn("line %d: a comment asks to maximize, but the objective is not concave, so it is minimized", p.maximizeLine)
	default:
		p.Maximize = true
	}
	// GLPK also copies the entry unchanged when it converts another writer's file, so its header cannot settle the sign.
	if p.byGLPK && p.Constant != 0 {
		p.warn("RHS: the objective's constant is read as %g, as most solvers do; GLPK, which wrote this file, takes it as %g",
			p.Constant, -p.Constant)
	}
}

func (p *parser) curvesUpward() bool {
	for k, value := range p.Q.Value {
		if value > 0 && p.Q.Row[k] == p.Q.Column[k] {
			return true
		}
	}
	return false
}
