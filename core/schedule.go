package core

// Schedule holds the step sizes γₖ = Gamma0/(k+1)^A and ηₖ = Eta0/(k+1)^B, and the weights γₖ^R.
type Schedule struct{ Gamma0, Eta0, A, B, R float64 }
