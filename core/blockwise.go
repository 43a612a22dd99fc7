package core

// The interfaces in this file are optional. They make an ARBIRG iteration cost
// one block; without them it evaluates the whole of F or ∇f and keeps a part.

// BlockMapping is a mapping that can evaluate one block for less than the whole.
type BlockMapping interface {
	// EvaluateBlock sets dst to F(x)[first:first+len(dst)], which is one block of X.
	EvaluateBlock(dst, x []float64, first int) error
}

// BlockObjective is an objective that can differentiate for one block for less than the whole.
type BlockObjective interface {
	// GradientBlock sets dst to the entries first to first+len(dst), which are one
	// block of X, of a subgradient at x that does not depend on the block asked for.
	GradientBlock(dst, x []float64, first int) error
}

// Tracked is a mapping or objective whose blocks interact through aggregates, such
// as a market's total sales, that are cheaper to keep current than to recompute.
type Tracked interface {
	// Track returns the aggregates for one solver. A mapping's tracker must also be a
	// [BlockMapping], and an objective's a [BlockObjective]. An objective is shown the
	// mapping's tracker, if any, as shared, and may return it to share its work.
	Track(store Storage, shared Tracker) Tracker
}

// Tracker keeps aggregates of one solver's x, and evaluates blocks at that x only.
// It must be of a comparable type, such as a pointer.
type Tracker interface {
	// Refresh computes the aggregates from nothing, and rereads the model's data. It is
	// called when a solve begins, and often enough that rounding does not build up.
	Refresh(x []float64)
	// Move accounts for the block x[first:first+len(before)], which held before until now.
	Move(x, before []float64, first int)
}

// Aggregative is a mapping, or an objective with its gradient, whose blocks have one size and
// interact only through their sum S. Its entry j of block i is
//
//	offsetᵢⱼ + max(Sⱼ, 0)^p·(totalⱼ·Sⱼ + ownⱼ·xᵢⱼ),
//
// as in a market whose prices fall with a power of the total sales. ARBIRG can then run whole batches of iterations.
type Aggregative interface {
	// AggregateExponent returns p ≥ 0. No update may change it.
	AggregateExponent() float64
	// AggregateTerms sets all of offset, which is as long as x, and of total and own, which are as long as a block.
	AggregateTerms(offset, total, own []float64)
}

// Storage hands out zeroed parts of a solver's workspace during set-up.
type Storage interface {
	Floats(n int) []float64
	Ints(n int) []int32
}

// Metered is a mapping or objective that knows its cost. If both are, and the sets are
// built in, a few microseconds of iterations run between looks at the clock; otherwise one does.
type Metered interface {
	// BlockWork estimates the multiply-adds for a block of the given size.
	BlockWork(size int) float64
}
