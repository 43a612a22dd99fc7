//go:build !purego

package asm

import "github.com/klauspost/cpuid/v2"

// vectorLevels relies on cpuid to report only what the operating system has enabled.
func vectorLevels() []string {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3):
		return nil
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL):
		return []string{"avx2"}
	default:
		return []string{"avx2", "avx512"}
	}
}
