package core

// reasons say why a solve ended as it did and, after a semicolon, what to try. They are constants, since a solve
// may not allocate, and they name no flag or function, since every interface shows them.
var reasons = [...]string{
	Unsolved:       "the solve is still running",
	IterationLimit: limitCame,
	TimeLimit:      limitCame,
	Cancelled:      "the solve was cancelled, and x is the point so far; solve again for the answer",
	NoEquilibrium:  "the mapping pushes x away without end, whatever the objective; check its signs, or bound the variables that grow",
	Unbounded: "the objective or a priority improves without end over the equilibria; " +
		"check its signs, or bound the variables that it drives",
	NotMonotone: "two points showed that the mapping is not monotone, or an objective not convex; " +
		"check the signs, or shrink the sets to where that holds",
	NoProgress: "rounding keeps a proof out of reach, and x is the best point found; " +
		"bring the data's magnitudes closer together, remove nearly parallel rows, or bound the free variables",
	Failed:     "a callback returned an error; mend its cause and solve again",
	Infeasible: "no point meets all the shared rows; relax one of those that the Farkas ray weighs, or make them a first priority",
}

const (
	limitCame  = "the limit came first, and x is the point so far; go on with the solve, or raise the limit"
	slowMethod = "the limit came first, and x is the point so far; " +
		"use the method auto, which gains digits much faster, or loosen the tolerance, or raise the limit"
	notFinite = "the mapping, an objective or a projection gave NaN or an infinity; " +
		"shrink the sets to where they are defined, or scale the data down"
	wrongDerivative = "a derivative disagrees with its function, and the result says which; correct it, or leave out a Jacobian or Hessian"
	chainNeedsProof = "the later priorities can only choose once the first link is proved, which failed; " +
		"give the mapping a Jacobian, or make the first priority strongly convex"
	firstOrderStall = "the first-order engine stalled, and x is the best point found; " +
		"give callbacks their derivatives, allow a larger workspace, or loosen the tolerance"
	curvedStall = "rounding or a kink keeps the tolerance out of reach, and x is the best point found; " +
		"loosen the tolerance, give callbacks their derivatives, or state kinks with the built-in objectives"
)

func (s *Solver) reason() string {
	switch r := &s.result; r.Status {
	case IterationLimit, TimeLimit:
		if r.WrongDerivative != nil {
			return wrongDerivative
		} else if s.options.Method != Auto {
			return slowMethod
		}
	case Failed:
		if r.Err == ErrNotFinite {
			return notFinite
		}
	case NoProgress:
		switch {
		case r.WrongDerivative != nil:
			return wrongDerivative
		case len(s.model.Earlier) > 0 && s.model.Mapping.Opaque():
			return chainNeedsProof
		case r.Engine == FirstOrder:
			return firstOrderStall
		case s.model.Mapping.General != nil || s.model.HasCallback() || len(s.model.Inequalities) > 0:
			return curvedStall
		}
	}
	return reasons[s.result.Status]
}
