//go:build !linux

package tcpwatch

import "time"

// limitSilence leaves outstanding output to the system's own time limit.
func limitSilence(uintptr, time.Duration, time.Duration) bool { return false }

func outstanding(uintptr) int  { return 0 }
func sample(uintptr) Sample    { return Sample{} }
func limitUnsent(uintptr, int) {}
func unlimitUnread(uintptr)    {}
