//go:build !linux

package pulse

import "time"

// limitSilence leaves outstanding output to the system's own time limit.
func limitSilence(uintptr, time.Duration, time.Duration) bool { return false }

func acknowledged(uintptr) uint64 { return 0 }
