//go:build !linux

package realtime

import (
	"errors"
	"time"
)

func pin(int) error            { return errors.ErrUnsupported }
func lock() error              { return errors.ErrUnsupported }
func sleep(wait time.Duration) { time.Sleep(wait) }
