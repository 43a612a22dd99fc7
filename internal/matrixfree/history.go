package matrixfree

// History returns the storage of the acceleration's memory, which is most of the
// engine's. Start forgets what it holds, so another engine may use it between stages.
func (e *Engine) History() [2][]float64 {
	return [...][]float64{e.anderson.residuals, e.anderson.images}
}
