//go:build !linux

package arena

func adviseHugePages([]float64) {}
